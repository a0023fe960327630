/* Runs two of the bundle's operations on the first Vulkan device, and prints what it chose and a few results. */
#include <vulkan/vulkan.h>

#include "bundle.h"

#define INFO(type, name, kind)   \
  type name;                     \
  memset(&name, 0, sizeof name); \
  name.sType = VK_STRUCTURE_TYPE_##kind

static VkPhysicalDevice physical;
static VkDevice device;

static void open_device(void) {
  const float priority = 1;
  uint32_t count = 1;
  VkInstance instance;
  INFO(VkApplicationInfo, application, APPLICATION_INFO);
  INFO(VkInstanceCreateInfo, about, INSTANCE_CREATE_INFO);
  INFO(VkDeviceQueueCreateInfo, queue, DEVICE_QUEUE_CREATE_INFO);
  INFO(VkDeviceCreateInfo, wanted, DEVICE_CREATE_INFO);
  application.apiVersion = VK_API_VERSION_1_1;
  about.pApplicationInfo = &application;
  vkCreateInstance(&about, NULL, &instance);
  vkEnumeratePhysicalDevices(instance, &count, &physical);
  queue.queueCount = wanted.queueCreateInfoCount = 1;
  queue.pQueuePriorities = &priority;
  wanted.pQueueCreateInfos = &queue;
  vkCreateDevice(physical, &wanted, NULL, &device);
}

static float *allocate(size_t bytes, VkBuffer *buffer) {
  const uint32_t mappable = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VkPhysicalDeviceMemoryProperties types;
  VkMemoryRequirements needs;
  VkDeviceMemory memory;
  void *mapped;
  INFO(VkBufferCreateInfo, shape, BUFFER_CREATE_INFO);
  INFO(VkMemoryAllocateInfo, room, MEMORY_ALLOCATE_INFO);
  shape.size = bytes;
  shape.usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
  vkCreateBuffer(device, &shape, NULL, buffer);
  vkGetBufferMemoryRequirements(device, *buffer, &needs);
  vkGetPhysicalDeviceMemoryProperties(physical, &types);
  while ((types.memoryTypes[room.memoryTypeIndex].propertyFlags & mappable) != mappable) room.memoryTypeIndex++;
  room.allocationSize = needs.size;
  vkAllocateMemory(device, &room, NULL, &memory);
  vkBindBufferMemory(device, *buffer, memory, 0);
  vkMapMemory(device, memory, 0, bytes, 0, &mapped);
  return (float *)mapped;
}

/* Element i of each input is i % 3. */
static void run(const tf_device *described, const char *operation, const char *output, const char *scalar) {
  const float value = 10;
  tf_choice choice;
  tf_error error;
  float *result = NULL;
  VkCommandPool pool;
  VkCommandBuffer commands;
  VkQueue queue;
  INFO(VkCommandPoolCreateInfo, pool_info, COMMAND_POOL_CREATE_INFO);
  INFO(VkCommandBufferAllocateInfo, wanted, COMMAND_BUFFER_ALLOCATE_INFO);
  INFO(VkCommandBufferBeginInfo, begin, COMMAND_BUFFER_BEGIN_INFO);
  INFO(VkSubmitInfo, submission, SUBMIT_INFO);
  tf_vulkan_kernel *kernel = NULL;
  if (tf_lookup(lab_bundle(), described, operation, getenv(operation), &choice, &error) ||
      !(kernel = tf_vulkan_prepare(device, &choice, VK_NULL_HANDLE, &error)))
    exit(puts(error.message));

  vkCreateCommandPool(device, &pool_info, NULL, &pool);
  wanted.commandPool = pool;
  wanted.commandBufferCount = 1;
  vkAllocateCommandBuffers(device, &wanted, &commands);
  vkBeginCommandBuffer(commands, &begin);
  if (tf_vulkan_record(kernel, commands, TF_STEPS, &error)) puts(error.message);
  for (const tf_memory *each = choice.plan->memory; each < choice.plan->memory + choice.plan->memory_count; each++) {
    VkBuffer buffer;
    float *data = allocate(tf_memory_bytes(&choice, each), &buffer);
    for (size_t i = 0; i < tf_memory_bytes(&choice, each) / 4; i++) data[i] = (float)(i % 3);
    if (strcmp(each->name, output) == 0) result = data;
    tf_vulkan_set_buffer(kernel, each->name, buffer, 0, &error);
  }
  if (tf_vulkan_set_scalar(kernel, scalar, sizeof value, &value, &error)) puts(error.message);
  if (tf_vulkan_record(kernel, commands, TF_SETUP | TF_STEPS, &error)) exit(puts(error.message));
  vkEndCommandBuffer(commands);
  submission.commandBufferCount = 1;
  submission.pCommandBuffers = &commands;
  vkGetDeviceQueue(device, 0, 0, &queue);
  vkQueueSubmit(queue, 1, &submission, VK_NULL_HANDLE);
  vkQueueWaitIdle(queue);
  printf("%s %g,%g,%g\n", tf_match_name(choice.match), (double)result[0], (double)result[1], (double)result[2]);
  tf_vulkan_release(kernel);
}

int main(void) {
  tf_device described;
  open_device();
  tf_vulkan_describe_device(physical, &described);
  run(&described, "gemm", "c", "alpha");
  run(&described, "scale", "y", "factor");
  return 0;
}
