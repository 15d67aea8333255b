"""From a request to a checked result: `commands` asks, each problem has a folder, `steps` is shared."""
