/** What a device can speak. */
export const apis = ['opencl', 'vulkan'] as const;
export type Api = (typeof apis)[number];

/** What a plan can be written for. No runner takes CUDA: it is only emitted. */
export const targets = [...apis, 'cuda'] as const;
export type Target = (typeof targets)[number];

export const targetTitles: Record<Target, string> = { opencl: 'OpenCL', vulkan: 'Vulkan', cuda: 'CUDA' };
