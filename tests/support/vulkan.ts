import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** With these in its environment, a process prints whatever the layers find, hazards between commands too. */
export const validation = {
  VK_INSTANCE_LAYERS: 'VK_LAYER_KHRONOS_validation',
  VK_LAYER_SETTINGS_PATH: fileURLToPath(new URL('vk_layer_settings.txt', import.meta.url)),
};

/** A loader that passes calls on to the real one, but for the faults in VULKAN_FAULT. It returns its path. */
export function buildFaultLoader(directory: string): string {
  const path = join(directory, 'libfault-vulkan.so');
  const source = fileURLToPath(new URL('fault-loader.c', import.meta.url));
  execFileSync('cc', ['-shared', '-fPIC', '-o', path, source, '-Wl,--no-as-needed', '-lvulkan', '-ldl']);
  return path;
}
