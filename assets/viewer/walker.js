// Walking at eye level: drag to look, keys to move. Kerbs and steps are climbed, and walls stop one.

import { Euler, Vector3 } from './lib/three.module.js';
import { firstHit } from './solids.js';

const EYE_HEIGHT = 1.7, HIGHEST_STEP = 0.6, BODY_RADIUS = 0.4;
const WALKING = 3, RUNNING = 11;  // Metres a second.
const TURN_PER_PIXEL = 0.004, TURN_PER_SECOND = 1.8;
const SEARCH_STEP = 3, SEARCH_PLACES = 4000;
const DOWN = new Vector3(0, -1, 0);

export class Walker {
  #keys = new Set();
  #look = new Euler(0, 0, 0, 'YXZ');
  isActive = false;

  constructor(camera, canvas, tiles, onChange) {
    Object.assign(this, { camera, tiles, onChange });
    addEventListener('keydown', event => this.#keys.add(event.code));
    addEventListener('keyup', event => this.#keys.delete(event.code));
    addEventListener('blur', () => this.#keys.clear());
    // So that a drag goes on over the buttons, and outside the window.
    canvas.addEventListener('pointerdown', event => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener('pointermove', event => {
      if (this.isActive && event.buttons) this.#turn(event.movementX * TURN_PER_PIXEL, event.movementY * TURN_PER_PIXEL);
    });
  }

  // Stands on the road nearest to a point, searching outward in a spiral.
  start(near) {
    const top = this.tiles.box.max.y + 1, depth = top - this.tiles.box.min.y + 1;
    let place = near.clone();
    for (let number = 0; number < SEARCH_PLACES; number++) {
      const radius = SEARCH_STEP * Math.sqrt(number), turn = number * 2.39996;
      const above = new Vector3(near.x + radius * Math.cos(turn), top, near.z + radius * Math.sin(turn));
      const floor = firstHit(this.tiles, above, DOWN, depth);
      if (floor && (number === 0 || floor.layer === 'Roads')) place = above.setY(top - floor.distance);
      if (floor?.layer === 'Roads') break;
    }
    this.#look.setFromQuaternion(this.camera.quaternion).x = 0;
    this.camera.position.copy(place).y += EYE_HEIGHT;
    this.isActive = true;
    this.#turn(0, 0);
  }

  update(seconds) {
    const held = (...codes) => Number(codes.some(code => this.#keys.has(code)));
    const turning = held('ArrowLeft') - held('ArrowRight');
    if (turning) this.#turn(turning * TURN_PER_SECOND * seconds, 0);
    const step = new Vector3(held('KeyD') - held('KeyA'), 0, held('KeyS', 'ArrowDown') - held('KeyW', 'ArrowUp'));
    if (!step.lengthSq()) return;
    step.applyAxisAngle(DOWN, -this.#look.y).setLength((held('ShiftLeft', 'ShiftRight') ? RUNNING : WALKING) * seconds);
    // Where the whole step is barred, one of its halves slides along the wall.
    [step, step.clone().setX(0), step.clone().setZ(0)].some(each => each.lengthSq() && this.#take(each));
  }

  #take(step) {
    const knee = this.camera.position.clone();
    knee.y += HIGHEST_STEP - EYE_HEIGHT;
    if (firstHit(this.tiles, knee, step.clone().normalize(), step.length() + BODY_RADIUS)) return false;
    const floor = firstHit(this.tiles, knee.add(step), DOWN, 4 * EYE_HEIGHT);
    if (!floor || floor.layer === 'Water') return false;
    this.camera.position.copy(knee).y += EYE_HEIGHT - floor.distance;
    this.onChange();
    return true;
  }

  #turn(left, up) {
    this.#look.y += left;
    this.#look.x = Math.max(-1.4, Math.min(1.4, this.#look.x + up));
    this.camera.quaternion.setFromEuler(this.#look);
    this.onChange();
  }
}
