"""The core's numbers and findings in plain words, for the pages, the report and the command line."""
