# Does what visit.json asks, as tests/engines/test_engines.py describes, and writes result.json.
extends SceneTree


func _initialize():
	var file = File.new()
	file.open("res://visit.json", File.READ)
	var visit = parse_json(file.get_as_text())
	var town = load("res://town.gltf").instance()
	var nodes = props_in(town)
	town.set_script(load("res://multimeshes.gd"))
	root.add_child(town)
	var sun = DirectionalLight.new()
	root.add_child(sun)
	sun.light_energy = visit.sun
	var camera = Camera.new()
	root.add_child(camera)
	camera.fov = visit.fov
	camera.near = 0.3
	camera.far = 2000
	camera.environment = even_sky(visit.sky)
	VisualServer.render_loop_enabled = false
	for _frame in 2:
		yield(self, "physics_frame")
	var result = {"version": Engine.get_version_info().string, "heights": [], "blocked": []}
	result.props = [nodes, props_in(town)]
	for route in visit.routes:
		follow(route, visit.step_up, result)
	sun.look_at_from_position(vector(visit.to_sun), Vector3.ZERO, Vector3.UP)
	camera.current = true
	for number in visit.views.size():
		var view = visit.views[number]
		camera.look_at_from_position(vector(view[0]), vector(view[1]), Vector3.UP)
		yield(self, "idle_frame")
		VisualServer.force_draw()
		var picture = root.get_texture().get_data()
		picture.flip_y()
		picture.save_png("res://view_%d.png" % number)
	file.open("res://result.json", File.WRITE)
	file.store_string(to_json(result))
	file.close()
	quit()


# For each node under a tile's props, how many it draws.
func props_in(town):
	var counts = []
	for tile in town.get_children():
		for prop in tile.get_children() if tile.name.begins_with("Props_") else []:
			counts.append(prop.multimesh.instance_count if prop is MultiMeshInstance else 1)
	return counts


func even_sky(brightness):
	var sky = Environment.new()
	sky.background_mode = Environment.BG_COLOR
	var grey = pow(brightness, 1 / 2.2)
	sky.background_color = Color(grey, grey, grey)
	sky.ambient_light_color = Color.white
	sky.ambient_light_energy = brightness
	sky.ambient_light_sky_contribution = 0
	return sky


func follow(route, step_up, result):
	var space = root.world.direct_space_state
	var body = SphereShape.new()
	body.radius = route.radius
	var query = PhysicsShapeQueryParameters.new()
	query.set_shape(body)
	var heights = []
	var blocked = []
	var height = route.points[0][1]
	for point in route.points:
		var foot = Vector3(point[0], height, point[2])
		var ground = space.intersect_ray(foot + Vector3.UP * step_up, foot + Vector3.DOWN)
		if ground:
			foot = ground.position
			height = foot.y
		heights.append(height if ground else null)
		query.transform = Transform(Basis(), foot + Vector3.UP * (step_up + route.radius))
		blocked.append(not space.intersect_shape(query, 1).empty())
	result.heights.append(heights)
	result.blocked.append(blocked)


func vector(three):
	return Vector3(three[0], three[1], three[2])
