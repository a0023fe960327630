import { chosenLibraries } from '../ffi.ts';

/** Ahead of a library's name: load it through Android's namespace for vendors' drivers. */
export const sphalPrefix = 'sphal+';

function androidLibraries(): string[] {
  const lib = process.arch.endsWith('64') ? 'lib64' : 'lib';
  const files = ['libOpenCL.so', 'libOpenCL_adreno.so', 'egl/libGLES_mali.so', 'libPVROCL.so'];
  const roots = ['/vendor', '/system/vendor', '/system'];
  return [
    'libOpenCL.so',
    ...files.flatMap((file) => roots.map((root) => `${root}/${lib}/${file}`)),
    'libmali.so',
    'libOpenCL-pixel.so',
    'libOpenCL-car.so',
    `${sphalPrefix}libOpenCL.so`,
    `${sphalPrefix}libOpenCL-pixel.so`,
  ];
}

export function candidateLibraries(): string[] {
  const chosen = chosenLibraries('TUNEFARM_OPENCL_LIBRARY');
  if (chosen.length > 0) return chosen;
  // Node from a Linux distribution says "linux" on Android too.
  if (process.env.ANDROID_ROOT && process.env.ANDROID_DATA) return androidLibraries();
  switch (process.platform) {
    case 'win32':
      return ['OpenCL.dll'];
    case 'darwin':
      return ['/System/Library/Frameworks/OpenCL.framework/OpenCL', 'libOpenCL.dylib'];
    case 'android':
      return androidLibraries();
    default:
      // Boards often have Mali's driver and no loader in front of it.
      return ['libOpenCL.so.1', 'libOpenCL.so', 'libmali.so.1', 'libmali.so'];
  }
}
