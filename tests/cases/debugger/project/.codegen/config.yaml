limits: {script_seconds: 1}
