"""Every way of making a city, or a part of one."""
