import { elementBytes } from '@tunefarm/plan';
import { afterAll, describe, expect, test } from 'vitest';
import { encodeFrame } from '../frames.ts';
import { constantData, randomData } from '../host/data.ts';
import { bytesOf, emulatedRunner, runnerRig, start } from './runners.test-support.ts';

const { runners } = await runnerRig();
const types = Object.keys(elementBytes);

describe.each([...runners, emulatedRunner()])('host data in $name', (runner) => {
  const { ask, hold, read, dataOf } = start(runner, {}, afterAll);

  test.each(types)('random and constant fills of %s are the same bit for bit', async (type) => {
    const ranges = [
      [1, -1, 1],
      [-7, 0.1, 0.7],
      [2 ** 40 + 3, -1e5, 1e5],
      [2 ** 31 - 1, -1e-7, 1e-7],
      [0, 0, 2 ** 64],
    ];
    for (const [seed, min, max] of ranges) {
      const fill = { kind: 'random', seed, min, max };
      expect((await read(await hold(type, 3001, fill))).equals(randomData(fill, type, 3001))).toBe(true);
    }
    for (const value of [0, -1, 2.5, -2.5, 2049, 2051, 65519.9, 65520, 6e-8, 2 ** 63, 1e20, -1e300]) {
      expect(await read(await hold(type, 3, { kind: 'constant', value }))).toEqual(
        constantData(value, type, 3),
      );
    }
  });

  test('a large payload comes back whole, though it holds what looks like frames', async () => {
    const bytes = Buffer.alloc(3 << 20, Buffer.concat(encodeFrame({ command: 'libraries' })));
    expect((await read(await dataOf('uchar', bytes))).equals(bytes)).toBe(true);
  });

  test("flipping turns each element's top bit", async () => {
    const data = await dataOf('short', Int16Array.of(0, -1, 5));
    const flipped = await read(await hold('short', 3, { kind: 'flipped', data }));
    expect(flipped).toEqual(bytesOf(Uint16Array.of(0x8000, 0x7fff, 0x8005)));
  });

  test('bad requests are refused by name, and it goes on', async () => {
    const data = await dataOf('int', Int32Array.of(1));
    await ask('release', { id: data });
    await ask('release', { id: data });
    await expect(read(data)).rejects.toThrow(`the runner holds nothing with the id ${data}`);
    await expect(ask('constructor')).rejects.toMatchObject({
      message: 'unknown command "constructor"',
      harmless: false,
    });
    await expect(ask('a"\\\n\u0001é😀b')).rejects.toThrow('unknown command "a"\\\n\u0001é😀b"');
    await expect(hold('int', 2, { kind: 'payload' }, Buffer.alloc(4))).rejects.toThrow('4 bytes for 8');
    await expect(ask('build', { id: 1, options: [] })).rejects.toThrow('no device is open');
    await expect(ask('list', { library: '/no/such.so' })).rejects.toThrow('No such file');
    expect(await read(await dataOf('char', Int8Array.of(7)))).toEqual(Buffer.of(7));
  });

  test("it tries Linux's libraries, or the vendors' paths on Android, or those that it is given", async () => {
    const librariesWith = async (env) => (await start(runner, env).ask('libraries')).libraries;
    expect((await ask('libraries')).libraries).toEqual([
      'libOpenCL.so.1',
      'libOpenCL.so',
      'libmali.so.1',
      'libmali.so',
    ]);
    expect(await librariesWith({ TUNEFARM_OPENCL_LIBRARY: 'a b.so::/c.so' })).toEqual(['a b.so', '/c.so']);
    const vendors = ['libOpenCL.so', 'libOpenCL_adreno.so', 'egl/libGLES_mali.so', 'libPVROCL.so'];
    expect(await librariesWith({ ANDROID_ROOT: '/system', ANDROID_DATA: '/data' })).toEqual([
      'libOpenCL.so',
      ...vendors.flatMap((file) =>
        ['/vendor', '/system/vendor', '/system'].map((root) => `${root}/lib64/${file}`),
      ),
      ...'libmali.so libOpenCL-pixel.so libOpenCL-car.so sphal+libOpenCL.so sphal+libOpenCL-pixel.so'.split(
        ' ',
      ),
    ]);
  });
});
