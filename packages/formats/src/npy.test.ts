import { InputError } from '@tunefarm/plan';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { npyFile } from './files.test-support.ts';
import { readNpy } from './npy.ts';

const floats = (file) => [...new Float32Array(readNpy(file, 'float').bytes.buffer)];
const six = [1, 2, 3, 4, 5, 6];

test.each([
  ['version 1', npyFile('<f4', [2, 3], Float32Array.from(six))],
  ['version 2', npyFile('<f4', [6], Float32Array.from(six), { version: 2 })],
  ['version 3', npyFile('<f4', [6], Float32Array.from(six), { version: 3 })],
  ['big-endian', npyFile('>f8', [6], Buffer.from(Float64Array.from(six).buffer).swap64())],
  ['Fortran order', npyFile('<i2', [2, 3], Int16Array.of(1, 4, 2, 5, 3, 6), { fortran: true })],
  ['64-bit integers', npyFile('<i8', [6], BigInt64Array.from(six, BigInt))],
  ['complex', npyFile('<c8', [3], Float32Array.from(six), { fortran: true })],
  ['half', npyFile('<f2', [6], Uint16Array.of(0x3c00, 0x4000, 0x4200, 0x4400, 0x4500, 0x4600))],
])('reads %s', (_name, file) => expect(floats(file)).toEqual(six));

test.each([
  [npyFile('<f4', [1], Float32Array.of(1.5)), 'int', /element 0 is 1.5/],
  [npyFile('<i4', [2], Int32Array.of(1, -1)), 'ulong', /element 1 is -1/],
  [npyFile('<f8', [1], Float64Array.of(1e6)), 'half', /cannot hold/],
  [npyFile('<f4', [1e12], Float32Array.of(1)), 'float', /cut short/],
  [npyFile('|O', [1], Float32Array.of(1)), 'float', /dtype is O/],
  [Buffer.from('1,2,3,4,5,6,7,8'), 'float', /not a .npy file/],
])('refuses mistake %#', (file, type, message) => expect(() => readNpy(file, type)).toThrow(message));

test('a damaged file gives its elements or an InputError', () => {
  const whole = npyFile('<f4', [2, 3], Float32Array.from(six), { fortran: true });
  const place = fc.nat(whole.length - 1);
  const property = fc.property(place, fc.nat(255), fc.option(place), (at, byte, end) => {
    const file = Buffer.from(whole)
      .fill(byte, at, at + 1)
      .subarray(0, end ?? undefined);
    try {
      const { shape, bytes } = readNpy(file, 'long');
      expect(bytes.length).toBe(shape.reduce((a, b) => a * b, 8));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('any header gives its elements or an InputError', () => {
  const descr = fc.tuple(
    fc.constantFrom('<', '>', '|', ''),
    fc.constantFrom(...'fiubcSUV'),
    fc.constantFrom(0, 1, 2, 3, 4, 8, 16, 1e9),
  );
  const shape = fc.array(fc.constantFrom(0, 1, 2, 3, -1, 0.5, 2 ** 31, 2 ** 53, '1e400', '3L'), {
    maxLength: 4,
  });
  const property = fc.property(descr, shape, fc.boolean(), fc.nat(96), (parts, extents, fortran, length) => {
    try {
      const read = readNpy(npyFile(parts.join(''), extents, new Uint8Array(length), { fortran }), 'float');
      expect(read.bytes.length).toBeLessThanOrEqual(4 * length);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
