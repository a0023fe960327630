import { type ElementType, elementBytes, numberToHalf, type RandomFill, randomElement } from '@tunefarm/plan';

const arrayTypes = {
  char: Int8Array,
  uchar: Uint8Array,
  short: Int16Array,
  ushort: Uint16Array,
  int: Int32Array,
  uint: Uint32Array,
  long: BigInt64Array,
  ulong: BigUint64Array,
  half: Uint16Array,
  float: Float32Array,
  double: Float64Array,
};

export type Elements = InstanceType<(typeof arrayTypes)[ElementType]>;

/** A view of the bytes, or of a copy where they are not aligned. Halves appear as their bits. */
export function elementsOf(type: ElementType, bytes: Uint8Array): Elements {
  const size = elementBytes[type];
  const aligned = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  return new arrayTypes[type](aligned.buffer as ArrayBuffer, aligned.byteOffset, aligned.length / size);
}

export function encodeElements(
  type: ElementType,
  length: number,
  valueAt: (index: number) => number | string,
): Buffer {
  const bytes = Buffer.alloc(length * elementBytes[type]);
  const elements = elementsOf(type, bytes);
  if (elements instanceof BigInt64Array || elements instanceof BigUint64Array) {
    for (let i = 0; i < length; i++) elements[i] = toBigInt(valueAt(i));
  } else if (type === 'half') {
    for (let i = 0; i < length; i++) elements[i] = numberToHalf(Number(valueAt(i)));
  } else {
    for (let i = 0; i < length; i++) elements[i] = Number(valueAt(i));
  }
  return bytes;
}

function toBigInt(value: number | string): bigint {
  return BigInt(typeof value === 'string' ? value : Math.trunc(value));
}

export function randomData(fill: RandomFill, type: ElementType, length: number): Buffer {
  return encodeElements(type, length, (index) => randomElement(fill, type, index));
}

export function constantData(value: number, type: ElementType, length: number): Buffer {
  return Buffer.alloc(
    length * elementBytes[type],
    encodeElements(type, 1, () => value),
  );
}

export function flippedData(data: Buffer, type: ElementType): Buffer {
  const flipped = Buffer.from(data);
  const size = elementBytes[type];
  for (let top = size - 1; top < flipped.length; top += size) flipped[top]! ^= 0x80;
  return flipped;
}

/** OpenCL leaves the fourth lane of a 3-vector undefined. */
export function clearPadding(data: Buffer, type: ElementType): void {
  const size = elementBytes[type];
  for (let lane = 3 * size; lane < data.length; lane += 4 * size) {
    for (let byte = lane; byte < lane + size; byte++) data[byte] = 0;
  }
}
