"""The files of a certificate, each made from its content alone."""
