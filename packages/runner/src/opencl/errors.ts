// Free of koffi, because the agent words these too, and may run where koffi cannot load.
const names = new Map([
  [-1, 'DEVICE_NOT_FOUND'],
  [-2, 'DEVICE_NOT_AVAILABLE'],
  [-3, 'COMPILER_NOT_AVAILABLE'],
  [-4, 'MEM_OBJECT_ALLOCATION_FAILURE'],
  [-5, 'OUT_OF_RESOURCES'],
  [-6, 'OUT_OF_HOST_MEMORY'],
  [-10, 'IMAGE_FORMAT_NOT_SUPPORTED'],
  [-11, 'BUILD_PROGRAM_FAILURE'],
  [-13, 'MISALIGNED_SUB_BUFFER_OFFSET'],
  [-14, 'EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST'],
  [-30, 'INVALID_VALUE'],
  [-33, 'INVALID_DEVICE'],
  [-34, 'INVALID_CONTEXT'],
  [-36, 'INVALID_COMMAND_QUEUE'],
  [-38, 'INVALID_MEM_OBJECT'],
  [-39, 'INVALID_IMAGE_FORMAT_DESCRIPTOR'],
  [-40, 'INVALID_IMAGE_SIZE'],
  [-41, 'INVALID_SAMPLER'],
  [-42, 'INVALID_BINARY'],
  [-43, 'INVALID_BUILD_OPTIONS'],
  [-45, 'INVALID_PROGRAM_EXECUTABLE'],
  [-46, 'INVALID_KERNEL_NAME'],
  [-48, 'INVALID_KERNEL'],
  [-49, 'INVALID_ARG_INDEX'],
  [-50, 'INVALID_ARG_VALUE'],
  [-51, 'INVALID_ARG_SIZE'],
  [-52, 'INVALID_KERNEL_ARGS'],
  [-53, 'INVALID_WORK_DIMENSION'],
  [-54, 'INVALID_WORK_GROUP_SIZE'],
  [-55, 'INVALID_WORK_ITEM_SIZE'],
  [-59, 'INVALID_OPERATION'],
  [-61, 'INVALID_BUFFER_SIZE'],
  [-63, 'INVALID_GLOBAL_WORK_SIZE'],
  [-1001, 'PLATFORM_NOT_FOUND_KHR'],
]);

export class DriverError extends Error {
  override name = 'DriverError';
  /** The driver found fault with the arguments, and did nothing. Any other error may mean a lost device. */
  readonly harmless: boolean;

  constructor(
    readonly call: string,
    readonly code: number,
  ) {
    super(`${call} failed: ${names.has(code) ? `CL_${names.get(code)} (${code})` : `error ${code}`}`);
    this.harmless = code === -10 || (code <= -38 && code >= -65 && code !== -59);
  }
}
