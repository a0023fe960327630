// Runs the plans of helpers.test.ts through the Node runner, and prints what happens.
import { setTimeout as sleep } from 'node:timers/promises';
import { bundle, createTiling, lookup } from 'vectors';
import { openDevice } from 'vectors/run';

const device = openDevice({ cacheDirectory: null });
const tell = (promise) => promise.catch(({ message }) => console.log(message));
const floats = (value) => new Float32Array(4).fill(value);

const kernel = await device.prepare(lookup(bundle, device.info, 'k', { n: 4 }).plan);
const mask = Uint8Array.from({ length: 16 }, (_, index) => (index % 8 === 4 ? 255 : 0));
const sums = floats(1);
await tell(kernel.run({ sums }));
await kernel.run({ sums, weights: floats(1), mask });
console.log(sums.join());
await kernel.run({ sums, weights: floats(5), gain: [0, 10] });
console.log(sums.join());

const overlapping = [floats(0), floats(1000)];
await Promise.all(overlapping.map((each) => kernel.run({ sums: each })));
console.log(overlapping.join(' '));

await tell(kernel.run({ sums: new Float32Array(3) }));
await tell(kernel.run({ sums: new Float64Array(4) }));
await tell(kernel.run({ packed: floats(0) }));
await tell(kernel.run({ gain: [1, 2, 3] }));

const choice = lookup(bundle, device.info, 'heat', { width: 16, height: 4 });
const tiling = createTiling(choice);
const heat = await device.prepare(choice.plan, tiling);
heat.write({ plate: new Float32Array(64) });
while (!tiling.settled) {
  for (let call = 0; call < 40; call++) heat.enqueue();
  await sleep(5);
}
console.log('settled without a wait');

await device.close();
await tell(kernel.run());
