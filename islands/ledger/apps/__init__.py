"""The exports of apps. Each is known by its exact header, and read by that app's own rules."""
