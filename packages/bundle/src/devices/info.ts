/** What a driver says about a device. Sizes are in bytes. */
export interface DeviceInfo {
  api: 'opencl' | 'vulkan';
  vendor: string;
  name: string;
  version: string;
  /** Many Adrenos share one name, and differ only here. */
  cVersion: string;
  driverVersion: string;
  type: 'cpu' | 'gpu' | 'accelerator';
  computeUnits: number;
  // A plan that was not timed on this very device is passed over if it needs a limit that is left out.
  clockMHz?: number;
  maxWorkGroupSize?: number;
  maxWorkItemSizeX?: number;
  maxWorkItemSizeY?: number;
  maxWorkItemSizeZ?: number;
  localMemSize?: number;
  localMemDedicated?: boolean;
  globalMemSize?: number;
  maxMemAllocSize?: number;
  maxConstantBufferSize?: number;
  nativeVectorWidth?: number;
  imageSupport?: boolean;
  image2dMaxWidth?: number;
  image2dMaxHeight?: number;
  fp16?: boolean;
  fp64?: boolean;
}
