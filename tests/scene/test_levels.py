from collections import defaultdict

import bpy

import citywright


def shown_levels(city):
    """For each tile, the levels of its objects that draw."""
    graph, shown = bpy.context.evaluated_depsgraph_get(), defaultdict(set)
    for each in (each for each in city.objects if "_LOD" in each.name):
        _, column, row, level = each.name.split("_")
        evaluated = each.evaluated_get(graph)
        assert evaluated.hide_viewport == evaluated.hide_render
        if not evaluated.hide_render:
            shown[column, row].add(int(level[-1]))
    return shown


def test_one_level_draws_in_each_tile_by_distance_or_by_hand_without_the_add_on(scene, village):
    citywright.unregister()
    city = citywright.add_to_scene(village, settings={"export.levels": 3, "export.tile_size": 200})
    root = bpy.data.objects["City"]
    assert all(len(levels) == 1 for levels in shown_levels(city).values())
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    root["level_distance"] = 2000.0
    root.update_tag()
    for height, level in [(10, 0), (2500, 1), (9000, 2)]:
        scene.camera.location.z = height
        assert set(map(frozenset, shown_levels(city).values())) == {frozenset([level])}
    root["level"] = 1
    root.update_tag()
    assert set(map(frozenset, shown_levels(city).values())) == {frozenset([1])}
    drivers = [
        curve.driver
        for each in city.objects
        if each.animation_data
        for curve in each.animation_data.drivers
    ]
    assert all(driver.is_simple_expression and driver.is_valid for driver in drivers)
