"""The compiled trackers, plants and control loop."""
