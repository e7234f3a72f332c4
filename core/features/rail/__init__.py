"""The meshes of railways and trams, on the courses and heights that `trackbed` gives them."""
