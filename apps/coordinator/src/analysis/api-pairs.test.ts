import { genericDevice } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { isSameHardware } from './api-pairs.ts';

const model = (api, vendor, name) => ({
  id: `${api} ${name}`,
  name,
  info: { ...genericDevice, api, vendor, name },
});
const on = (agentHash, ...models) => models.map((each) => ({ agentHash, model: each }));

test("one GPU's two models are known by their names, or as an agent's only ones of that vendor", () => {
  expect(
    isSameHardware(model('opencl', 'ARM', 'Mali-G78 r1p1'), model('vulkan', 'ARM', 'Mali-G78'), []),
  ).toBe(true);
  const [card, radv] = [
    model('opencl', 'AMD', 'gfx1030'),
    model('vulkan', 'AMD', 'AMD Radeon RX 6800 (RADV NAVI21)'),
  ];
  const [integrated, intel] = [
    model('opencl', 'AMD', 'gfx90c'),
    model('vulkan', 'Intel', 'Intel(R) UHD Graphics 630'),
  ];
  expect(isSameHardware(card, radv, on('a', card, radv, intel))).toBe(true);
  expect(isSameHardware(card, intel, on('a', card, intel))).toBe(false);
  expect(isSameHardware(card, radv, [...on('a', card), ...on('b', radv)])).toBe(false);
  expect(isSameHardware(card, radv, on('a', card, radv, integrated))).toBe(false);
});
