// What only Vulkan has. The tests that hold for every API are in the other files.
import { dirname } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { buildFaultLoader, validation } from '../../../../tests/support/vulkan.ts';
import { listDevices } from '../client/discovery.ts';
import { elementsOf, randomData } from '../host/data.ts';
import { bytesOf, launchOf, runnerRig, runOf, scalar, shader, start } from './runners.test-support.ts';

const { vulkan, driver } = await runnerRig();
const faultLoader = buildFaultLoader(dirname(driver.path));
const increment = shader('layout(binding = 0) buffer X { int x[]; }; void main() { x[0] += 1; }');

async function withFaults(faults, env = {}) {
  const session = start(vulkan, { TUNEFARM_VULKAN_LIBRARY: faultLoader, VULKAN_FAULT: faults, ...env });
  await session.open();
  const memory = await session.bufferOf('int', Int32Array.of(0));
  return { ...session, memory, launch: launchOf(await session.build(increment), 'increment', memory) };
}

const submissionsOf = ({ child }) => [...child.takeOutput().matchAll(/dispatches=(\d+) copies=(\d+)/g)];

test('a device is listed with its limits, and a library that is no loader is named', async () => {
  const { devices, cards, attempts } = await listDevices({
    ...vulkan,
    env: { TUNEFARM_VULKAN_LIBRARY: 'libm.so.6:libvulkan.so.1' },
  });
  expect(attempts.map(({ error }) => error)).toEqual([expect.stringContaining('vkCreateInstance'), null]);
  expect(devices[0]).toMatchObject({
    api: 'vulkan',
    version: expect.stringMatching(/^Vulkan 1\./),
    imageSupport: false,
  });
  expect(devices[0].maxWorkGroupSize).toBeGreaterThanOrEqual(128);
  expect(devices[0].localMemSize).toBeGreaterThanOrEqual(16384);
  expect(cards).toHaveLength(devices.length);
});

describe('a shader', () => {
  const { ask, open, build, bufferOf, contentOf, child } = start(vulkan, validation, afterAll);
  const opened = open();
  const logOf = async (code) => (await opened.then(() => ask('build', { id: 999, options: [] }, code))).log;

  test('gets scalars of every size, and launches without a local size in its own groups', async () => {
    await opened;
    const program = await build(
      shader(
        `#extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(binding = 0) buffer Out { int64_t sums[]; };
        layout(push_constant) uniform Scalars { int i; vec4 v; float f; double d; uvec2 u; };
        shared float unused[100];
        void main() { sums[0] = i; sums[1] = int(v.w + f); sums[2] = int64_t(d); sums[3] = u.y + 10 * gl_NumWorkGroups.x + sums.length() * 100; }`,
        4,
      ),
    );
    const out = await bufferOf('long', new BigInt64Array(4));
    const scalars = [
      scalar('int', -3),
      scalar('float', 1, 2, 3, 4),
      scalar('float', 3),
      scalar('double', 2 ** 40),
      scalar('uint', 1, 2),
    ];
    await ask('run', runOf({ ...launchOf(program, 'k', out, ...scalars), global: [9], local: undefined }));
    expect([...elementsOf('long', await contentOf(out))]).toEqual([-3n, 7n, 2n ** 40n, 432n]);
    expect(await ask('describe', { program, kernel: 'k' })).toMatchObject({
      argumentCount: 6,
      resources: { localMemBytes: 400 },
    });
  });

  test.each([
    [Buffer.from('void main() {}'), 'not whole SPIR-V'],
    [increment.subarray(0, 102), 'not whole SPIR-V'],
    [shader('layout(binding = 1) buffer X { int x; }; void main() { x = 1; }'), 'count from 0 without a gap'],
    [shader('layout(set = 1, binding = 0) buffer X { int x; }; void main() { x = 1; }'), 'in set 0'],
    [shader('layout(binding = 0) uniform U { int u; }; void main() {}'), 'no uniform blocks'],
    [
      shader('layout(push_constant) uniform P { mat4 m; }; void main() {}'),
      'Push constant 1 must be a number',
    ],
    [
      shader('shared vec4 s[1 << 20]; void main() { s[0] = vec4(0); }'),
      '16777216 bytes of shared memory, and the device allows',
    ],
    [shader('void main() {}', '1024, local_size_y = 1024'), '1048576 items in a group'],
  ])('is not built where no driver should see it (%#)', async (code, reason) => {
    expect(await logOf(code)).toContain(reason);
  });

  test('is not launched with what does not fit it, and the device stays usable', async () => {
    await opened;
    const program = await build(
      shader(
        'layout(binding = 0) buffer X { int x[]; }; layout(push_constant) uniform P { int n; }; void main() { x[0] = n; }',
        2,
      ),
    );
    const memory = await bufferOf('int', Int32Array.of(0));
    const good = { ...launchOf(program, 'k', memory, scalar('int', 7)), global: [2], local: [2] };
    for (const [changes, text] of [
      [{ local: [1] }, 'The groups of k are 2×1×1, but the launch says 1'],
      [{ global: [3] }, 'does not divide its global size, 3'],
      [{ global: [2 ** 40] }, 'groups along x, and the device allows'],
      [{ arguments: good.arguments.slice(1) }, 'takes 1 buffers, but is given 0'],
      [{ arguments: good.arguments.with(1, scalar('float', 7)) }, 'of type int, but is given float'],
      [{ arguments: good.arguments.with(1, { kind: 'local', bytes: 4 }) }, 'takes no local argument'],
    ]) {
      await expect(ask('run', runOf({ ...good, ...changes }))).rejects.toMatchObject({
        message: expect.stringContaining(text),
        harmless: true,
      });
    }
    await expect(
      ask('allocateImage', { id: 997, type: 'float', channels: 4, size: [2] }),
    ).rejects.toMatchObject({ harmless: true });
    await ask('run', runOf(good));
    expect(await contentOf(memory)).toEqual(bytesOf(Int32Array.of(7)));
    expect(child.takeOutput()).toBe('');
  });
});

test('a submission has up to 8 dispatches, of whole runs where they fit, and shared memory needs no copies', async () => {
  const session = await withFaults('trace', validation);
  await session.ask('run', runOf(session.launch, 100));
  await session.ask('run', { ...runOf(session.launch, 3), runs: 5 });
  expect(await session.contentOf(session.memory)).toEqual(bytesOf(Int32Array.of(115)));
  const submissions = submissionsOf(session);
  expect(submissions.map(([, dispatches]) => Number(dispatches))).toEqual([
    ...new Array(12).fill(8),
    4,
    6,
    6,
    3,
  ]);
  expect(submissions.filter(([, , copies]) => copies !== '0')).toEqual([]);
});

test("a card's buffers go through a staging buffer, in pieces", async () => {
  const session = await withFaults('card trace', validation);
  await session.ask('run', runOf(session.launch, 2));
  expect(await session.contentOf(session.memory)).toEqual(bytesOf(Int32Array.of(2)));
  const data = randomData({ kind: 'random', seed: 1, min: 0, max: 256 }, 'uchar', (9 << 20) + 3);
  const large = await session.bufferOf('uchar', data);
  expect((await session.contentOf(large)).equals(data)).toBe(true);
  expect(await session.ask('checkGuards', { memory: large })).toMatchObject({ difference: null });
  expect(submissionsOf(session).filter(([, , copies]) => copies === '1').length).toBeGreaterThan(5);
});

test("with no timestamps there is only the host's time", async () => {
  const { ask, launch } = await withFaults('no-clock', validation);
  expect(await ask('run', runOf(launch))).toMatchObject({
    events: null,
    hostMs: expect.toSatisfy((ms) => ms > 0),
  });
});

test('a lost device is named, and is not harmless', async () => {
  const { ask, launch } = await withFaults('lose');
  await expect(ask('run', runOf(launch))).rejects.toMatchObject({
    message: 'vkQueueSubmit failed: VK_ERROR_DEVICE_LOST (-4)',
    harmless: false,
  });
});

test('the validation layers pass a read after a write, and would catch a missing barrier', async () => {
  async function writeAndRead(faults) {
    const { ask, build, bufferOf, launch, memory, child } = await withFaults(faults, validation);
    const copy = await build(
      shader(
        'layout(binding = 0) readonly buffer X { int x; }; layout(binding = 1) buffer Y { int y; }; void main() { y = x; }',
      ),
    );
    const launches = [launch, launchOf(copy, 'copy', memory, await bufferOf('int', Int32Array.of(0)))];
    const end = await ask('run', { ...runOf(launch), groups: [{ repeat: 2, launches }] }).then(
      () => '',
      String,
    );
    return end + child.takeOutput();
  }
  expect(await writeAndRead('')).toBe('');
  expect(await writeAndRead('no-barriers')).toMatch(/SIGTRAP.*SYNC-HAZARD/s);
});
