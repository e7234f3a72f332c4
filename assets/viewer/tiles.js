// A city's tiles, each loaded at the level that its distance from the camera asks for.

import { Box3, Group, Vector3 } from './lib/three.module.js';
import { GLTFLoader } from './lib/GLTFLoader.js';

const LOADS_AT_ONCE = 4;
// A tile keeps a finer level this much farther out, so that it does not flicker between two.
const HYSTERESIS = 1.15;

export class Tiles extends Group {
  #loader = new GLTFLoader().register(parser => this.#sharing(parser));
  #textures = new Map();
  #loading = 0;

  constructor(folder, index, onChange) {
    super();
    this.folder = folder;
    this.distances = index.switch_distances;
    this.onChange = onChange;
    this.failures = 0;
    this.tiles = index.tiles.map(({ bounds, files }) => ({
      box: new Box3(new Vector3(...bounds[0]), new Vector3(...bounds[1])),
      files: new Map(files.map(file => [Number(file.match(/_LOD(\d)\.glb$/)?.[1] ?? 0), file])),
      level: null,
      model: null,
      isLoading: false,
    }));
    this.box = this.tiles.reduce((whole, tile) => whole.union(tile.box), new Box3());
  }

  // Starts the loads that are due, nearest first, and gives the number of tiles that still wait.
  update(eye) {
    const due = this.tiles
      .map(tile => ({ tile, distance: tile.box.distanceToPoint(eye) }))
      .map(each => ({ ...each, level: this.#levelFor(each) }))
      .filter(({ tile, level }) => tile.isLoading || tile.level !== level)
      .sort((one, other) => one.distance - other.distance);
    for (const { tile, level } of due) {
      if (!tile.isLoading && this.#loading < LOADS_AT_ONCE) this.#load(tile, level);
    }
    return due.length;
  }

  #levelFor({ tile, distance }) {
    const slack = level => (tile.level !== null && tile.level <= level ? HYSTERESIS : 1);
    return this.distances.filter((limit, level) => distance > limit * slack(level)).length;
  }

  async #load(tile, level) {
    tile.isLoading = true;
    this.#loading += 1;
    try {
      const file = tile.files.get(level);
      const model = file ? (await this.#loader.loadAsync(this.folder + file)).scene : new Group();
      model.traverse(each => { each.castShadow = each.receiveShadow = true; });
      model.updateMatrixWorld(true);
      tile.model?.traverse(each => { each.geometry?.dispose(); each.isInstancedMesh && each.dispose(); });
      tile.model?.removeFromParent();
      this.add(tile.model = model);
    } catch (error) {
      this.failures += 1;
      console.error(error);
    }
    tile.level = level;
    tile.isLoading = false;
    this.#loading -= 1;
    this.onChange();
  }

  // Every tile names the same pictures, which would else be on the graphics card once for each.
  // By its name this takes the place of the loader's own plugin, which would be asked first.
  #sharing(parser) {
    const { textures, images } = parser.json, name = 'EXT_texture_webp';
    const load = async (number, source) =>
      Object.assign(await parser.loadTextureImage(number, source, parser.textureLoader), { anisotropy: 8 });
    const loadTexture = number => {
      const { source } = textures[number].extensions?.[name] ?? textures[number], { uri } = images[source];
      if (!this.#textures.has(uri)) this.#textures.set(uri, load(number, source));
      return this.#textures.get(uri);
    };
    return { name, loadTexture };
  }
}
