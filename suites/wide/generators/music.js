/** Music in stereo: plucked strings, by Karplus and Strong's method, over the noise of a drum. */
import { below, seeded } from '../../debian/generators/random.js';

const RATE = 44_100;
const BEAT = RATE / 6;
/** The lengths, in samples, of the strings of a pentatonic scale. */
const STRINGS = [401, 337, 300, 268, 225, 200, 169, 150, 134, 112, 100, 84];

function wavHeader(bytes) {
  const header = Buffer.from('RIFF....WAVEfmt ....................data....');
  const words = { 4: 36 + bytes, 16: 16, 24: RATE, 28: 4 * RATE, 40: bytes };
  const halves = { 20: 1, 22: 2, 32: 4, 34: 16 };
  for (const [at, value] of Object.entries(words)) header.writeUInt32LE(value, Number(at));
  for (const [at, value] of Object.entries(halves)) header.writeUInt16LE(value, Number(at));
  return header;
}

/** A WAV file. */
export function music(seed, seconds) {
  const random = seeded(seed);
  const frames = seconds * RATE;
  const sound = new Float64Array(2 * frames);
  const play = (start, length, next) => {
    const left = random();
    for (let time = 0; time < length && start + time < frames; time++) {
      const sample = next(time);
      sound[2 * (start + time)] += left * sample;
      sound[2 * (start + time) + 1] += (1 - left) * sample;
    }
  };
  for (let start = 0; start < frames; start += BEAT) {
    const string = Float64Array.from(
      { length: STRINGS[below(random, STRINGS.length)] },
      () => random() - 0.5,
    );
    play(start, 2 * RATE, (time) => {
      const at = time % string.length;
      string[at] = 0.498 * (string[at] + string[(at + 1) % string.length]);
      return string[at];
    });
    if (random() < 0.3) play(start, BEAT, (time) => (random() - 0.5) / (1 + time / 300));
  }
  const samples = Buffer.alloc(4 * frames);
  for (const [index, level] of sound.entries()) samples.writeInt16LE(Math.round(16_000 * level), 2 * index);
  return Buffer.concat([wavHeader(samples.length), samples]);
}
