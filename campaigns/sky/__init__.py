"""All-sky cameras: their set-up, their images, and the cloud channels that come of them."""
