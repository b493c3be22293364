"""Approval, certificates and their traceability."""
