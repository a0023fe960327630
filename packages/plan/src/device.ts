import * as z from 'zod';
import { apis } from './api.ts';
import type { Value } from './config.ts';

const text = z.string().max(1000);
const amount = z.number().nonnegative();

/** What a driver says about a device. Sizes are in bytes. */
export const deviceInfoSchema = z.object({
  api: z.enum(apis),
  vendor: text,
  name: text,
  version: text,
  /** Many Adrenos share one name, and differ only here. */
  cVersion: text,
  driverVersion: text,
  type: z.enum(['cpu', 'gpu', 'accelerator']),
  computeUnits: amount,
  clockMHz: amount,
  maxWorkGroupSize: amount,
  maxWorkItemSizeX: amount,
  maxWorkItemSizeY: amount,
  maxWorkItemSizeZ: amount,
  localMemSize: amount,
  /** False where local memory is only global memory under another name, as on CPUs and Mali. */
  localMemDedicated: z.boolean(),
  globalMemSize: amount,
  maxMemAllocSize: amount,
  maxConstantBufferSize: amount,
  /** The floats in one of the device's own vectors. */
  nativeVectorWidth: amount,
  imageSupport: z.boolean(),
  image2dMaxWidth: amount,
  image2dMaxHeight: amount,
  fp16: z.boolean(),
  fp64: z.boolean(),
  extensions: z.array(text).max(1000),
});
export type DeviceInfo = z.infer<typeof deviceInfoSchema>;

/** A typical GPU's limits, for counting a space when no device is named. */
export const genericDevice: DeviceInfo = {
  api: 'opencl',
  vendor: 'generic',
  name: 'generic GPU',
  version: 'OpenCL 1.2',
  cVersion: 'OpenCL C 1.2',
  driverVersion: '',
  type: 'gpu',
  computeUnits: 8,
  clockMHz: 1000,
  maxWorkGroupSize: 1024,
  maxWorkItemSizeX: 1024,
  maxWorkItemSizeY: 1024,
  maxWorkItemSizeZ: 64,
  localMemSize: 32 * 1024,
  localMemDedicated: true,
  globalMemSize: 4 * 2 ** 30,
  maxMemAllocSize: 2 ** 30,
  maxConstantBufferSize: 64 * 1024,
  nativeVectorWidth: 1,
  imageSupport: true,
  image2dMaxWidth: 16384,
  image2dMaxHeight: 16384,
  fp16: true,
  fp64: false,
  extensions: [],
};

/** The `device.*` names that constraints may use. */
export function deviceScope({ extensions: _extensions, ...facts }: DeviceInfo): Record<string, Value> {
  return Object.fromEntries(Object.entries(facts).map(([name, value]) => [`device.${name}`, value]));
}

/** Each reading is absent where the device has no such sensor. */
export const sensorsSchema = z.object({
  temperatureC: z.number().optional(),
  batteryPercent: z.number().optional(),
  charging: z.boolean().optional(),
  clockMHz: z.number().optional(),
  /** The system is holding its clock down for heat. */
  throttled: z.boolean().optional(),
  /** Present exactly when the device can measure energy. */
  powerW: z.number().optional(),
});
export type Sensors = z.infer<typeof sensorsSchema>;
