/*
 * Stands in front of the Vulkan loader. VULKAN_FAULT lists what it changes:
 *   card         the device has memory of its own
 *   no-clock     its queue has no timestamps
 *   no-barriers  barriers are dropped
 *   trace        each submission prints its dispatches and copies
 *   lose         a submission that has work loses the device; with VULKAN_FAULT_ONCE, only until that file exists
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

#define REAL(name) ((PFN_##name)dlsym(dlopen("libvulkan.so.1", RTLD_NOW), #name))

static int dispatches, copies, is_lost;

static int has(const char *fault) {
  const char *faults = getenv("VULKAN_FAULT");
  return faults && strstr(faults, fault);
}

void vkGetPhysicalDeviceProperties(VkPhysicalDevice device, VkPhysicalDeviceProperties *properties) {
  REAL(vkGetPhysicalDeviceProperties)(device, properties);
  if (has("card")) properties->deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
}

void vkGetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice device, uint32_t *count,
                                              VkQueueFamilyProperties *families) {
  REAL(vkGetPhysicalDeviceQueueFamilyProperties)(device, count, families);
  for (uint32_t i = 0; families && has("no-clock") && i < *count; i++) families[i].timestampValidBits = 0;
}

void vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags from, VkPipelineStageFlags to,
                          VkDependencyFlags flags, uint32_t count, const VkMemoryBarrier *barriers,
                          uint32_t buffer_count, const VkBufferMemoryBarrier *buffers, uint32_t image_count,
                          const VkImageMemoryBarrier *images) {
  if (has("no-barriers")) return;
  REAL(vkCmdPipelineBarrier)(commands, from, to, flags, count, barriers, buffer_count, buffers, image_count, images);
}

void vkCmdDispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  dispatches += x > 0;
  REAL(vkCmdDispatch)(commands, x, y, z);
}

void vkCmdCopyBuffer(VkCommandBuffer commands, VkBuffer from, VkBuffer to, uint32_t count,
                     const VkBufferCopy *regions) {
  copies++;
  REAL(vkCmdCopyBuffer)(commands, from, to, count, regions);
}

VkResult vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *submissions, VkFence fence) {
  const char *once = getenv("VULKAN_FAULT_ONCE");
  if (has("trace") && dispatches + copies > 0) fprintf(stderr, "dispatches=%d copies=%d\n", dispatches, copies);
  if (has("lose") && dispatches > 0) is_lost |= !once || open(once, O_CREAT | O_EXCL, 0600) >= 0;
  dispatches = copies = 0;
  return is_lost ? VK_ERROR_DEVICE_LOST : REAL(vkQueueSubmit)(queue, count, submissions, fence);
}
