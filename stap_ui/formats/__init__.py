"""Files and links, in and out. Readers end in a value or in `InputError`."""
