import type { DeviceInfo } from '@tunefarm/plan';
import { type Handle, pointerBytes } from '../ffi.ts';
import type { OpenCl } from './bindings.ts';
import { create, invoke, queryBytes, queryNumber, queryText } from './status.ts';

const facts = {
  type: 0x1000,
  computeUnits: 0x1002,
  maxWorkGroupSize: 0x1004,
  maxWorkItemSizes: 0x1005,
  clockMHz: 0x100c,
  maxMemAllocSize: 0x1010,
  image2dMaxWidth: 0x1011,
  image2dMaxHeight: 0x1012,
  imageSupport: 0x1016,
  baseAddressAlignBits: 0x1019,
  globalMemSize: 0x101f,
  maxConstantBufferSize: 0x1020,
  localMemType: 0x1022,
  localMemSize: 0x1023,
  name: 0x102b,
  vendor: 0x102c,
  driverVersion: 0x102d,
  version: 0x102f,
  extensions: 0x1030,
  unifiedMemory: 0x1035,
  nativeVectorWidth: 0x103a,
  cVersion: 0x103d,
};
const deviceTypes = { cpu: 2, gpu: 4, all: 0xffffffff };
const dedicatedLocalMemory = 1;
const contextPlatform = 0x1084;
const queueProfiling = 2;
const mostHandles = 64;

export interface Context {
  cl: OpenCl;
  device: Handle;
  handle: Handle;
  queue: Handle;
  /** Where a sub-buffer may start. */
  alignmentBytes: number;
  samplers: Map<string, Handle>;
}

/** The devices of all platforms. */
export function deviceHandles(cl: OpenCl): { platform: Handle; device: Handle }[] {
  const platforms = new Array<Handle | null>(mostHandles).fill(null);
  const count = [0];
  invoke(cl, 'clGetPlatformIDs', mostHandles, platforms, count);
  return (platforms.slice(0, count[0]) as Handle[]).flatMap((platform) => {
    const devices = new Array<Handle | null>(mostHandles).fill(null);
    // A driver that is installed without its hardware must not hide the other platforms.
    if (cl.clGetDeviceIDs(platform, deviceTypes.all, mostHandles, devices, count) !== 0) return [];
    return (devices.slice(0, count[0]) as Handle[]).map((device) => ({ platform, device }));
  });
}

export function describeDevice(cl: OpenCl, device: Handle): DeviceInfo {
  const text = (fact: keyof typeof facts) => queryText(cl, 'clGetDeviceInfo', device, facts[fact]);
  const number = (fact: keyof typeof facts) => queryNumber(cl, 'clGetDeviceInfo', device, facts[fact]);
  const itemSizes = queryBytes(cl, 'clGetDeviceInfo', device, facts.maxWorkItemSizes);
  const extensions = text('extensions').split(/\s+/).filter(Boolean);
  const type = number('type');
  return {
    api: 'opencl',
    vendor: text('vendor'),
    name: text('name'),
    version: text('version'),
    cVersion: text('cVersion'),
    driverVersion: text('driverVersion'),
    type: type & deviceTypes.cpu ? 'cpu' : type & deviceTypes.gpu ? 'gpu' : 'accelerator',
    computeUnits: number('computeUnits'),
    clockMHz: number('clockMHz'),
    maxWorkGroupSize: number('maxWorkGroupSize'),
    maxWorkItemSizeX: itemSizes.readUInt32LE(0),
    maxWorkItemSizeY: itemSizes.readUInt32LE(pointerBytes),
    maxWorkItemSizeZ: itemSizes.readUInt32LE(2 * pointerBytes),
    localMemSize: number('localMemSize'),
    localMemDedicated: number('localMemType') === dedicatedLocalMemory,
    globalMemSize: number('globalMemSize'),
    maxMemAllocSize: number('maxMemAllocSize'),
    maxConstantBufferSize: number('maxConstantBufferSize'),
    nativeVectorWidth: number('nativeVectorWidth'),
    imageSupport: number('imageSupport') !== 0,
    image2dMaxWidth: number('image2dMaxWidth'),
    image2dMaxHeight: number('image2dMaxHeight'),
    fp16: extensions.includes('cl_khr_fp16'),
    fp64: extensions.includes('cl_khr_fp64'),
    extensions,
  };
}

/** Each extension's query, the size of its answer, and the byte of it that is the bus. */
const busQueries = [
  { extension: 'cl_khr_pci_bus_info', fact: 0x410f, bytes: 16, at: 4 },
  { extension: 'cl_nv_device_attribute_query', fact: 0x4008, bytes: 4, at: 0 },
  { extension: 'cl_amd_device_attribute_query', fact: 0x4037, bytes: 24, at: 21 },
];

/** The PCI bus of a card with memory of its own; else null. */
export function cardBus(cl: OpenCl, device: Handle, { extensions }: DeviceInfo): number | null {
  function byteOf(fact: number, bytes: number, at: number): number | null {
    const answer = Buffer.alloc(bytes);
    return cl.clGetDeviceInfo(device, fact, bytes, answer, null) === 0 ? answer[at]! : null;
  }
  const query = busQueries.find(({ extension }) => extensions.includes(extension));
  return query && !byteOf(facts.unifiedMemory, 4, 0) ? byteOf(query.fact, query.bytes, query.at) : null;
}

export function openContext(cl: OpenCl, deviceIndex: number): Context {
  const found = deviceHandles(cl)[deviceIndex];
  if (!found) throw new Error(`there is no device ${deviceIndex}`);
  const { platform, device } = found;
  const handle = create(cl, 'clCreateContext', [contextPlatform, platform, 0], 1, [device], null, null);
  const queue = create(cl, 'clCreateCommandQueue', handle, device, queueProfiling);
  const alignmentBytes = queryNumber(cl, 'clGetDeviceInfo', device, facts.baseAddressAlignBits) / 8;
  return { cl, device, handle, queue, alignmentBytes, samplers: new Map() };
}
