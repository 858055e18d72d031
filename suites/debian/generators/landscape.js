/** A picture with the statistics of a photograph: smooth sky, sharp ridges, textured ground and sensor noise. */
import { seeded } from './random.js';

const LATTICE = 256;
const SKY = [96, 150, 226];
const CLOUD = [244, 242, 238];
/** From far to near: the height of its ridge, two colours, and how strong its texture is. */
const HILLS = [
  {
    top: 0.36,
    colours: [
      [128, 140, 172],
      [206, 210, 224],
    ],
    texture: 0.35,
  },
  {
    top: 0.52,
    colours: [
      [52, 92, 66],
      [132, 122, 98],
    ],
    texture: 0.9,
  },
  {
    top: 0.72,
    colours: [
      [70, 120, 36],
      [190, 160, 76],
    ],
    texture: 1.6,
  },
];

const mix = (from, to, share) => from + (to - from) * share;
const clamp = (share) => Math.min(1, Math.max(0, share));

/** Noise around 0, summed over octaves, each twice as fine as the last and `gain` times as strong. */
function fractalNoise(random) {
  const lattice = Float64Array.from({ length: LATTICE * LATTICE }, () => random() - 0.5);
  const at = (x, y) => lattice[(y % LATTICE) * LATTICE + (x % LATTICE)];
  const ease = (share) => share * share * (3 - 2 * share);
  const smooth = (x, y) => {
    const [left, top] = [Math.floor(x), Math.floor(y)];
    const across = ease(x - left);
    const upper = mix(at(left, top), at(left + 1, top), across);
    return mix(upper, mix(at(left, top + 1), at(left + 1, top + 1), across), ease(y - top));
  };
  return (x, y, octaves, gain) => {
    let sum = 0;
    for (let octave = 0, scale = 1, weight = 1; octave < octaves; octave++, scale *= 2, weight *= gain)
      sum += weight * smooth(x * scale + 17 * octave, y * scale + 31 * octave);
    return sum;
  };
}

/** A binary PPM file. */
export function landscape(seed, width, height) {
  const random = seeded(seed);
  const noise = fractalNoise(random);
  const pixels = new Uint8ClampedArray(3 * width * height);
  for (let x = 0; x < width; x++) {
    const ridges = HILLS.map(({ top }, index) => height * (top + 0.14 * noise(x / 400, 9 * index, 8, 0.5)));
    for (let y = 0; y < height; y++) {
      const hill = HILLS[ridges.findLastIndex((ridge) => y > ridge)];
      const [from, to] = hill?.colours ?? [SKY, CLOUD];
      const share = clamp(0.4 + 1.3 * noise(x / 300, y / 120, 5, 0.55));
      const light = hill ? 1 + 0.4 * hill.texture * noise(x / 24, y / 16, 4, 0.75) : 1;
      for (let channel = 0; channel < 3; channel++) {
        pixels[3 * (y * width + x) + channel] =
          light * mix(from[channel], to[channel], share) + 5 * (random() - 0.5);
      }
    }
  }
  return Buffer.concat([Buffer.from(`P6\n${width} ${height}\n255\n`), Buffer.from(pixels.buffer)]);
}
