// Runs a tuned gemm and the heat kernel from a bundle, and checks both. See ../README.md.
//   node main.js [GEMM_SIZE] [PLATE_SIZE] [RUNS]
import { bundle, createTiling, lookup } from 'example-kernels';
import { openDevice } from 'example-kernels/run';

const [size = 256, side = 1024, runs = 30] = process.argv.slice(2).map(Number);
const device = openDevice();

const randomFloats = (length) => Float32Array.from({ length }, () => 2 * Math.random() - 1);

/** The inputs are on the device already, so further runs copy nothing. */
async function report(choice, kernel, error) {
  const times = [];
  for (let run = 0; run < runs; run++) times.push(await kernel.run());
  const timeMs = times.sort((a, b) => a - b)[runs >> 1];
  const farm = choice.measured ? ` (the farm: ${choice.measured.timeMs.toPrecision(4)} ms)` : '';
  console.log(
    `${choice.operation}: ${choice.match} match, ${choice.size} size, ${timeMs.toPrecision(4)} ms${farm}`,
  );
  if (!(error < 1e-3)) throw new Error(`${choice.operation} is wrong by ${error}.`);
}

async function multiply() {
  const [a, b, c] = [randomFloats(size * size), randomFloats(size * size), new Float32Array(size * size)];
  const choice = lookup(bundle, device.info, 'gemm', { m: size, n: size, k: size });
  const gemm = await device.prepare(choice.plan);
  await gemm.run({ a, b, c });

  let error = 0;
  for (let row = 0; row < size; row++) {
    for (const column of [row, size - 1 - row]) {
      let sum = 0;
      for (let i = 0; i < size; i++) sum += a[row * size + i] * b[i * size + column];
      error = Math.max(error, Math.abs(sum - c[row * size + column]));
    }
  }
  await report(choice, gemm, error);
}

function heatError(plate, next, rate) {
  return plate.reduce((error, here, at) => {
    const [x, y] = [at % side, Math.floor(at / side)];
    const isEdge = x === 0 || y === 0 || x === side - 1 || y === side - 1;
    const flow = isEdge ? 0 : plate[at - 1] + plate[at + 1] + plate[at - side] + plate[at + side] - 4 * here;
    return Math.max(error, Math.abs(here + (rate / 4) * flow - next[at]));
  }, 0);
}

async function spreadHeat() {
  const [plate, next, rate] = [randomFloats(side * side), new Float32Array(side * side), 0.8];
  const choice = lookup(bundle, device.info, 'heat', { width: side, height: side });
  // Where the farm has not timed this size on this device, the app's own calls find the tile.
  const tiling = choice.measured ? undefined : createTiling(choice, device.store);
  const heat = await device.prepare(choice.plan, tiling);
  await heat.run({ plate, next, rate });
  await report(choice, heat, heatError(plate, next, rate));
  if (tiling) console.log(`heat: adapted to tiles of ${tiling.best.join(' by ')}`);
}

await multiply();
await spreadHeat();
console.log(`Both are right. Programs from the cache: ${device.cachedPrograms}.`);
await device.close();
