import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

export function memoryFiles(files) {
  return (path) => {
    const content = Object.hasOwn(files, path) ? files[path] : undefined;
    return typeof content === 'string' ? Buffer.from(content) : content;
  };
}

export function filesBeside(entry) {
  return (path) => {
    try {
      return readFileSync(resolve(dirname(entry), path));
    } catch {
      return undefined;
    }
  };
}

/** A .npy file around the bytes of a typed array. */
export function npyFile(descr, shape, data, { version = 1, fortran = false } = {}) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.map((extent) => `${extent}, `).join('')}), }\n`;
  const length = Buffer.alloc(version === 1 ? 2 : 4);
  length.writeUInt16LE(header.length);
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  return Buffer.concat([
    Buffer.from('\x93NUMPY', 'latin1'),
    Buffer.of(version, 0),
    length,
    Buffer.from(header),
    bytes,
  ]);
}
