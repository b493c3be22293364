"""The campaign report. One list of tables becomes both the PDF and the workbook."""
