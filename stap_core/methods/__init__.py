"""The design methods. `settings.METHODS` lists them."""
