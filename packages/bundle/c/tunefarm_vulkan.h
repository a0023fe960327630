/* Describes a Vulkan 1.1 device as the farm does. Include Vulkan's header first. */
#if defined(VK_VERSION_1_1) && !defined(TUNEFARM_VULKAN_H)
#define TUNEFARM_VULKAN_H

#include "tunefarm_plan.h"

/* Any structure that extends a device's properties or features, so that old headers serve too. */
typedef struct tf__vk_extension {
  uint32_t kind;
  void *next;
  uint32_t words[192];
} tf__vk_extension;

static inline tf__vk_extension tf__vk_query(VkPhysicalDevice physical, uint32_t kind, int is_feature) {
  tf__vk_extension answer;
  VkPhysicalDeviceProperties2 properties;
  VkPhysicalDeviceFeatures2 features;
  memset(&answer, 0, sizeof answer);
  answer.kind = kind;
  properties.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2;
  features.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2;
  properties.pNext = features.pNext = &answer;
  if (is_feature) vkGetPhysicalDeviceFeatures2(physical, &features);
  else vkGetPhysicalDeviceProperties2(physical, &properties);
  return answer;
}

static inline int tf__vk_has(VkPhysicalDevice physical, const char *extension) {
  uint32_t count = 0;
  int found = 0;
  vkEnumerateDeviceExtensionProperties(physical, NULL, &count, NULL);
  VkExtensionProperties *all = (VkExtensionProperties *)calloc(count + 1, sizeof *all);
  if (all) vkEnumerateDeviceExtensionProperties(physical, NULL, &count, all);
  for (uint32_t i = 0; all && i < count; i++) found |= strcmp(all[i].extensionName, extension) == 0;
  free(all);
  return found;
}

static inline const char *tf__vk_vendor(uint32_t id) {
  static const struct {
    uint32_t id;
    const char *name;
  } vendors[] = {{0x1002, "AMD"},      {0x1010, "Imagination"}, {0x106b, "Apple"},    {0x10de, "NVIDIA"},
                 {0x13b5, "ARM"},      {0x144d, "Samsung"},     {0x14e4, "Broadcom"}, {0x5143, "Qualcomm"},
                 {0x8086, "Intel"},    {0x10005, "Mesa"}};
  for (size_t i = 0; i < sizeof vendors / sizeof *vendors; i++) {
    if (vendors[i].id == id) return vendors[i].name;
  }
  return NULL;
}

static inline double tf__vk_compute_units(VkPhysicalDevice physical) {
  if (tf__vk_has(physical, "VK_NV_shader_sm_builtins")) return tf__vk_query(physical, 1000154001, 0).words[0];
  if (tf__vk_has(physical, "VK_AMD_shader_core_properties2"))
    return tf__vk_query(physical, 1000227000, 0).words[1];
  return tf__vk_has(physical, "VK_ARM_shader_core_builtins") ? tf__vk_query(physical, 1000497001, 0).words[2] : 0;
}

static inline void tf__vk_describe_driver(VkPhysicalDevice physical, uint32_t version, tf_device *device) {
  char *text = device->driver_version;
  const int length = snprintf(text, 32, "%u.%u.%u", version >> 22, version >> 12 & 0x3ff, version & 0xfff);
  if (!tf__vk_has(physical, "VK_KHR_driver_properties")) return;
  const tf__vk_extension driver = tf__vk_query(physical, 1000196000, 0);
  const char *info = (const char *)driver.words + 260;
  size_t end = strlen(info);
  while (end > 0 && (unsigned char)info[end - 1] <= ' ') end--;
  while (end > 0 && (unsigned char)*info <= ' ') info++, end--;
  if (end > 0) snprintf(text + length, 300, " (%.*s)", (int)(end < 256 ? end : 256), info);
}

/* Its instance must have been made for Vulkan 1.1 or later. */
static inline void tf_vulkan_describe_device(VkPhysicalDevice physical, tf_device *device) {
  VkPhysicalDeviceProperties properties;
  VkPhysicalDeviceFeatures features;
  VkPhysicalDeviceMemoryProperties memory;
  vkGetPhysicalDeviceProperties(physical, &properties);
  vkGetPhysicalDeviceFeatures(physical, &features);
  vkGetPhysicalDeviceMemoryProperties(physical, &memory);
  const VkPhysicalDeviceLimits *limits = &properties.limits;
  const uint32_t api = properties.apiVersion;
  const char *vendor = tf__vk_vendor(properties.vendorID);

  memset(device, 0, sizeof *device);
  strcpy(device->api, "vulkan");
  if (vendor) strcpy(device->vendor, vendor);
  else snprintf(device->vendor, sizeof device->vendor, "0x%x", properties.vendorID);
  memcpy(device->name, properties.deviceName, sizeof device->name - 1);
  snprintf(device->version, sizeof device->version, "Vulkan %u.%u.%u", api >> 22, api >> 12 & 0x3ff, api & 0xfff);
  tf__vk_describe_driver(physical, properties.driverVersion, device);
  device->type = properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU ? TF_CPU : TF_GPU;
  device->compute_units = tf__vk_compute_units(physical);
  device->max_work_group_size = limits->maxComputeWorkGroupInvocations;
  device->max_work_item_size_x = limits->maxComputeWorkGroupSize[0];
  device->max_work_item_size_y = limits->maxComputeWorkGroupSize[1];
  device->max_work_item_size_z = limits->maxComputeWorkGroupSize[2];
  device->local_mem_size = limits->maxComputeSharedMemorySize;
  device->local_mem_dedicated = device->type == TF_GPU && strcmp(device->vendor, "ARM") != 0;
  for (uint32_t i = 0; i < memory.memoryHeapCount; i++) {
    if (memory.memoryHeaps[i].flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT)
      device->global_mem_size = fmax(device->global_mem_size, (double)memory.memoryHeaps[i].size);
  }
  device->max_mem_alloc_size = limits->maxStorageBufferRange;
  device->native_vector_width = 1;
  device->fp16 = tf__vk_has(physical, "VK_KHR_shader_float16_int8") &&
                 tf__vk_query(physical, 1000082000, 1).words[0] && tf__vk_query(physical, 1000083000, 1).words[0];
  device->fp64 = features.shaderFloat64 != 0;
}

#endif
