"""From config files, flags, presets or a host workflow to one complete, checked config."""
