"""The design methods. `stap_core.designer.METHODS` lists them."""
