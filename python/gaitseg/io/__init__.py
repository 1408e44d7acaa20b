"""The files of gait labs. The public names are `gaitseg.read` and `gaitseg.write_events`."""

__all__: list[str] = []
