import {
  type ElementType,
  elementBytes,
  halfToNumber,
  InputError,
  isFloating,
  numberToHalf,
} from '@tunefarm/plan';

export interface NpyArray {
  shape: number[];
  /** Bare little-endian elements of the type that was asked for, in C order. */
  bytes: Uint8Array;
}

type Element = number | bigint;
interface Codec {
  read(view: DataView, at: number, littleEndian: boolean): Element;
  write(view: DataView, at: number, value: Element): void;
}

function numberCodec(
  name: 'Int8' | 'Uint8' | 'Int16' | 'Uint16' | 'Int32' | 'Uint32' | 'Float32' | 'Float64',
): Codec {
  const [get, set] = [`get${name}`, `set${name}`] as const;
  return {
    read: (view, at, littleEndian) => view[get](at, littleEndian),
    write: (view, at, value) => view[set](at, Number(value), true),
  };
}

function longCodec(get: 'getBigInt64' | 'getBigUint64'): Codec {
  return {
    read: (view, at, littleEndian) => view[get](at, littleEndian),
    write: (view, at, value) => view.setBigUint64(at, BigInt(value), true),
  };
}

const codecs: Record<ElementType, Codec> = {
  char: numberCodec('Int8'),
  uchar: numberCodec('Uint8'),
  short: numberCodec('Int16'),
  ushort: numberCodec('Uint16'),
  int: numberCodec('Int32'),
  uint: numberCodec('Uint32'),
  long: longCodec('getBigInt64'),
  ulong: longCodec('getBigUint64'),
  half: {
    read: (view, at, littleEndian) => halfToNumber(view.getUint16(at, littleEndian)),
    write: (view, at, value) => view.setUint16(at, numberToHalf(Number(value)), true),
  },
  float: numberCodec('Float32'),
  double: numberCodec('Float64'),
};

/** A complex number is two elements, so that it fills a float2. */
const dtypes = new Map<string, ElementType>(
  Object.entries({
    b1: 'uchar',
    i1: 'char',
    u1: 'uchar',
    i2: 'short',
    u2: 'ushort',
    i4: 'int',
    u4: 'uint',
    i8: 'long',
    u8: 'ulong',
    f2: 'half',
    f4: 'float',
    f8: 'double',
    c8: 'float',
    c16: 'double',
  } as const),
);

/** Floats are rounded to `type`. Any value that the type cannot hold is refused. */
export function readNpy(file: Uint8Array, type: ElementType, mostBytes = Number.POSITIVE_INFINITY): NpyArray {
  const header = readHeader(file);
  const { stored, littleEndian, axes } = header;
  const count = axes.reduce((product, { extent }) => product * extent, 1);
  const data = file.subarray(header.end);
  if (data.length !== count * elementBytes[stored]) {
    const fault =
      data.length < count * elementBytes[stored] ? 'it is cut short' : 'it has data after its array';
    throw new InputError(
      `${fault}: its shape needs ${count * elementBytes[stored]} bytes, and it has ${data.length}.`,
    );
  }
  if (count * elementBytes[type] > mostBytes)
    throw new InputError(`as ${type} it is over the limit of ${mostBytes} bytes.`);
  const shape = axes.map(({ extent }) => extent);
  if (stored === type && littleEndian && !header.isFortran) return { shape, bytes: new Uint8Array(data) };

  const bytes = new Uint8Array(count * elementBytes[type]);
  const from = new DataView(data.buffer, data.byteOffset, data.length);
  const to = new DataView(bytes.buffer);
  const lastAxisFirst = axes.filter(({ extent }) => extent > 1).reverse();
  for (let index = 0; index < count; index++) {
    const place = header.isFortran ? placeOf(index, lastAxisFirst) : index;
    const value = codecs[stored].read(from, place * elementBytes[stored], littleEndian);
    if (!store(to, index * elementBytes[type], type, value)) {
      throw new InputError(`element ${index} is ${value}, which the type ${type} cannot hold.`);
    }
  }
  return { shape, bytes };
}

function store(view: DataView, at: number, type: ElementType, value: Element): boolean {
  if (!isFloating(type) && !Number.isInteger(Number(value))) return false;
  codecs[type].write(view, at, value);
  const kept = codecs[type].read(view, at, true);
  return isFloating(type)
    ? Number.isFinite(kept) === Number.isFinite(Number(value))
    : !(kept < value || kept > value);
}

interface Axis {
  extent: number;
  /** In elements, when the file is in Fortran order. */
  stride: number;
}

function placeOf(index: number, lastAxisFirst: readonly Axis[]): number {
  let place = 0;
  let rest = index;
  for (const { extent, stride } of lastAxisFirst) {
    place += (rest % extent) * stride;
    rest = Math.floor(rest / extent);
  }
  return place;
}

const mostHeaderBytes = 10_000;

function readHeader(file: Uint8Array) {
  const text = (start: number, end: number) => String.fromCharCode(...file.subarray(start, end));
  if (text(0, 2) === 'PK') throw new InputError('it is a .npz archive. Save each array with numpy.save.');
  if (file.length < 12 || text(0, 6) !== '\x93NUMPY')
    throw new InputError('it is not a .npy file. Write it with numpy.save.');
  const version = file[6]!;
  if (version < 1 || version > 3)
    throw new InputError(`it has .npy version ${version}, and 1 to 3 are known.`);
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const start = version === 1 ? 10 : 12;
  const end = start + (version === 1 ? view.getUint16(8, true) : view.getUint32(8, true));
  if (end > file.length || end > mostHeaderBytes) throw new InputError('its header is damaged or cut short.');

  const header = text(start, end);
  const descr = /['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([^'"]*)['"]|\[)/.exec(header);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header);
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header);
  if (!descr || !order || !shape) throw new InputError('its header is damaged.');
  const [, byteOrder, dtype = 'a structure'] = descr;
  const stored = dtypes.get(dtype);
  if (!stored) throw new InputError(`its dtype is ${dtype}. Convert it to plain numbers with astype.`);

  const isComplex = dtype.startsWith('c');
  let stride = isComplex ? 2 : 1;
  const axes = (shape[1]!.match(/\d+/g) ?? []).map((digits): Axis => {
    const axis = { extent: Number(digits), stride };
    stride *= axis.extent;
    return axis;
  });
  if (isComplex) axes.push({ extent: 2, stride: 1 });
  return { stored, littleEndian: byteOrder !== '>', isFortran: order[1] === 'True', axes, end };
}

/** `bytes` are the elements of the dtype `descr`, in C order. */
export function writeNpy(descr: string, shape: number[], bytes: Uint8Array): Uint8Array {
  const fields = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape.join(', ')},), }`;
  const header = `${fields.padEnd(117)}\n`;
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, 'latin1'),
    bytes,
  ]);
}
