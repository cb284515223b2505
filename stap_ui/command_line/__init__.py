"""The parts of the command `stap-designer`, whose entry point is `stap_ui.cli`."""
