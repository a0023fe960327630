// What only OpenCL has.
import { elementBytes } from '@tunefarm/plan';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { elementsOf, randomData } from '../host/data.ts';
import { bytesOf, launchOf, library, runnerRig, runOf, scalar, start } from './runners.test-support.ts';

const { runners, driver } = await runnerRig();

// One program, because each costs a second to compile.
const source = `
kernel void advance(global int *x, int at, int add) { x[at] = FACTOR * x[at] + add; }
kernel void arguments(global ulong *out, char c, ulong u, long l, float3 f, double d, ushort2 s, local int *shared,
                      read_only image2d_t image, sampler_t sampler) {
  shared[3] = c;
  printf("{\\"reply\\": %d}\\n", c);
  out[0] = shared[3], out[1] = u, out[2] = l, out[3] = f.x + f.y + f.z, out[4] = d, out[5] = s.y;
  out[6] = 1000 * read_imagef(image, sampler, (float2)(1.5f, 0.25f)).x;
  out[7] = get_global_size(0) * 100 + get_global_size(1) * 10 + get_global_size(2);
}`;
const stepOf = (program, memory, at, add) =>
  launchOf(program, 'advance', memory, scalar('int', at), scalar('int', add));

async function opened(session) {
  await session.open();
  return session.build(source, ['-D', 'FACTOR=2']);
}

describe.each(runners)('an OpenCL device in $name', (runner) => {
  const session = start(runner, {}, afterAll);
  const { ask, make, dataOf, bufferOf, contentOf } = session;
  let program;
  beforeAll(async () => {
    program = await opened(session);
  });

  test('a kernel is described, and a failed build gives its log with both ends', async () => {
    expect(await ask('describe', { program, kernel: 'advance' })).toMatchObject({
      argumentCount: 3,
      resources: {
        kernel: 'advance',
        localMemBytes: 0,
        maxWorkGroupSize: expect.toSatisfy((size) => size > 0),
      },
    });
    const broken = Buffer.from(`#error "first" é\n#error ${'x'.repeat(20_000)} last`);
    const { built, log } = await ask('build', { id: 999, options: [] }, broken);
    expect(built).toBe(false);
    expect(log).toMatch(/"first" é.*\[\d+ characters left out\].*x last/s);
    await expect(ask('describe', { program: 999, kernel: 'k' })).rejects.toThrow('holds nothing');
    expect(await ask('build', { id: 998, options: ['-nonsense'] }, broken)).toMatchObject({ built: false });
  });

  test('every kind of argument arrives, and what a kernel prints is no reply', async () => {
    const out = await bufferOf('ulong', new BigUint64Array(8));
    const image = await make('allocateImage', { type: 'float', channels: 4, size: [2, 2] });
    const pixels = Float32Array.from({ length: 16 }, (_, index) => (index >> 2) + 1);
    await ask('write', { memory: image, content: { data: await dataOf('float', pixels) } });
    const samplers = [
      [{ normalizedCoordinates: false, addressing: 'clamp-to-edge', filter: 'nearest' }, 2000n],
      [{ normalizedCoordinates: true, addressing: 'clamp', filter: 'nearest' }, 0n],
      [{ normalizedCoordinates: true, addressing: 'repeat', filter: 'linear' }, 1500n],
    ];
    for (const [sampler, texel] of samplers) {
      const launch = launchOf(
        program,
        'arguments',
        out,
        scalar('char', -3),
        scalar('ulong', '18446744073709551613'),
        scalar('long', '-9007199254740993'),
        scalar('float', 1.5, 2.5, '4'),
        scalar('double', 2 ** 40),
        scalar('ushort', 1, 65535),
        { kind: 'local', bytes: 16 },
        image,
        { kind: 'sampler', ...sampler },
      );
      await ask('run', runOf({ ...launch, global: [2, 3, 1], local: [1, 1, 1] }));
      const expected = BigInt64Array.of(-3n, -3n, -9007199254740993n, 8n, 2n ** 40n, 65535n, texel, 231n);
      expect(elementsOf('long', await contentOf(out))).toEqual(expected);
    }
  });

  test.each([
    { type: 'uchar', normalized: true, channels: 4, size: [5] },
    { type: 'half', channels: 4, size: [3, 2] },
    { type: 'int', channels: 4, size: [2, 3, 4] },
    { type: 'float', channels: 1, size: [3, 3] },
  ])('an image of $type with sides $size keeps what is written', async (shape) => {
    const memory = await make('allocateImage', shape);
    const length = shape.size.reduce((a, b) => a * b, shape.channels);
    const fill = { kind: 'random', seed: 1, min: 0, max: 99 };
    await ask('write', { memory, content: { data: await session.hold(shape.type, length, fill) } });
    expect(await contentOf(memory)).toEqual(randomData(fill, shape.type, length));
    await ask('write', { memory, content: { byte: 3 } });
    expect(await contentOf(memory)).toEqual(Buffer.alloc(length * elementBytes[shape.type], 3));
    expect(await ask('checkGuards', { memory })).toMatchObject({ difference: null });
  });

  test('what the driver turns down is named, and leaves the device usable', async () => {
    const memory = await bufferOf('int', Int32Array.of(0));
    const good = stepOf(program, memory, 0, 1);
    const badSize = { ...good, global: [8], local: [7] };
    const refusals = [
      ['run', runOf({ ...good, kernel: 'other' }), 'clCreateKernel failed: CL_INVALID_KERNEL_NAME (-46)'],
      [
        'run',
        { ...runOf(good), groups: [{ repeat: 1, launches: [good, badSize] }] },
        'of advance failed: CL_INVALID_WORK_GROUP',
      ],
      ['run', runOf(launchOf(program, 'advance', memory, scalar('char', 1))), 'argument 2 of advance failed'],
      [
        'allocateImage',
        { id: 997, type: 'double', channels: 1, size: [2] },
        'clCreateImage of double failed',
      ],
      [
        'allocateBuffer',
        { id: 997, type: 'int', length: 2 ** 45, guardByte: null },
        'CL_INVALID_BUFFER_SIZE',
      ],
    ];
    for (const [command, request, text] of refusals) {
      await expect(ask(command, request)).rejects.toMatchObject({
        message: expect.stringContaining(text),
        harmless: true,
      });
    }
    const data = await dataOf('int', new Int32Array(2));
    await expect(ask('write', { memory, content: { data } })).rejects.toThrow('8 bytes of data for 4');
    await expect(ask('open', { library, deviceIndex: 9 })).rejects.toThrow('there is no device 9');
    await ask('run', runOf(good));
    expect(await contentOf(memory)).toEqual(bytesOf(Int32Array.of(3)));
  });

  async function runWith(faults, repeat = 1) {
    const faulty = start(runner, driver.env(faults));
    const launch = stepOf(await opened(faulty), await faulty.bufferOf('int', Int32Array.of(0)), 0, 0);
    return faulty.ask('run', runOf(launch, repeat));
  }

  test('event times come as the driver gives them, or not at all, and launches do not pile up', async () => {
    expect((await runWith({ FAULT_EVENTS: 'missing' })).events).toBeNull();
    expect((await runWith({ FAULT_EVENTS: 'reversed' })).events.busyMs).toBeLessThan(0);
    const { events } = await runWith({ FAULT_EVENTS: 'huge', FAULT_MAX_EVENTS: '33' }, 500);
    expect(BigInt(events.endNs) >> 60n).toBe(15n);
    expect(events.busyMs).toBeGreaterThan(0);
  });

  test('a lost context, a crash and an exit are told apart', async () => {
    await expect(runWith({ FAULT_LAUNCH: 'lose-context' })).rejects.toMatchObject({
      name: 'RunnerRefusal',
      harmless: false,
    });
    await expect(runWith({ FAULT_LAUNCH: 'abort' })).rejects.toThrow('the runner was ended by SIGABRT');
    await expect(runWith({ FAULT_LAUNCH: 'exit' })).rejects.toThrow('the runner exited with status 3');
  });
});
