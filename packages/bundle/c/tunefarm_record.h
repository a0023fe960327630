/* Records a plan into the app's own Vulkan command buffers. Include Vulkan's header first. */
#if defined(VK_VERSION_1_1) && !defined(TUNEFARM_RECORD_H)
#define TUNEFARM_RECORD_H

#include "tunefarm_lookup.h"
#include "tunefarm_scalars.h"
#include "tunefarm_vulkan.h"

#define TF__MOST_PUSHED 256
#define TF__MOST_BINDINGS 64

typedef struct tf__vk_launch {
  VkDescriptorSetLayout set_layout;
  VkPipelineLayout layout;
  VkPipeline pipeline;
  VkDescriptorSet set;
  uint32_t groups[3], pushed_bytes;
  unsigned char pushed[TF__MOST_PUSHED];
} tf__vk_launch;

/* A plan's pipelines. Apps may read the choice. */
typedef struct tf_vulkan_kernel {
  tf_choice choice;
  VkDevice device;
  VkDescriptorPool pool;
  tf__vk_launch *launches;
  char *is_set; /* For each of the plan's buffers. */
} tf_vulkan_kernel;

static inline tf_status tf__vk_check(tf_error *error, const char *call, VkResult code) {
  if (code == VK_SUCCESS) return TF_OK;
  tf__describe_error(error, TF_DRIVER_ERROR, "%s failed with Vulkan error %d.", call, (int)code);
  if (error) error->driver_code = code;
  return TF_DRIVER_ERROR;
}

#define TF__VK_INFO(type, name, kind) \
  type name;                          \
  memset(&name, 0, sizeof name);      \
  name.sType = VK_STRUCTURE_TYPE_##kind

/* No command buffer that holds it may still be running. It may be NULL. */
static inline void tf_vulkan_release(tf_vulkan_kernel *kernel) {
  if (!kernel) return;
  for (size_t i = 0; kernel->launches && i < kernel->choice.plan->launch_count; i++) {
    vkDestroyPipeline(kernel->device, kernel->launches[i].pipeline, NULL);
    vkDestroyPipelineLayout(kernel->device, kernel->launches[i].layout, NULL);
    vkDestroyDescriptorSetLayout(kernel->device, kernel->launches[i].set_layout, NULL);
  }
  vkDestroyDescriptorPool(kernel->device, kernel->pool, NULL);
  free(kernel->launches);
  free(kernel->is_set);
  free(kernel);
}

/* Where the next push constant starts: each is aligned to its own size. */
static inline size_t tf__vk_offset(size_t end, const tf_argument *scalar) {
  const size_t bytes = tf__scalar_bytes(scalar);
  return (end + bytes - 1) / bytes * bytes;
}

/* The shader's own group size, which a plan need not repeat. */
static inline uint32_t tf__vk_group_size(const tf_program *program, size_t axis) {
  enum { execution_mode_of_six_words = 0x60010, local_size = 17 };
  const uint32_t *words = program->spirv;
  for (size_t at = 5; at + 6 <= program->spirv_words && words[at] >> 16; at += words[at] >> 16) {
    if (words[at] == execution_mode_of_six_words && words[at + 2] == local_size) return words[at + 3 + axis];
  }
  return 1;
}

static inline tf_status tf__vk_create_layouts(tf_vulkan_kernel *kernel, size_t index, tf_error *error) {
  const tf_launch *launch = &kernel->choice.plan->launches[index];
  tf__vk_launch *made = &kernel->launches[index];
  VkDescriptorSetLayoutBinding bindings[TF__MOST_BINDINGS];
  TF__VK_INFO(VkDescriptorSetLayoutCreateInfo, set, DESCRIPTOR_SET_LAYOUT_CREATE_INFO);
  size_t end = 0;
  for (size_t i = 0; i < launch->argument_count; i++) {
    const tf_argument *argument = &launch->arguments[i];
    const int is_scalar = argument->kind == TF_SCALAR;
    const size_t offset = is_scalar ? tf__vk_offset(end, argument) : end;
    end = offset + (is_scalar ? tf__scalar_bytes(argument) : 0);
    if (end > TF__MOST_PUSHED || set.bindingCount == TF__MOST_BINDINGS)
      return TF__FAIL(error, TF_BAD_REQUEST, "%s has too many arguments.", launch->kernel);
    if (is_scalar) {
      unsigned char bytes[128];
      tf__encode_scalar(&kernel->choice, argument, bytes);
      memcpy(made->pushed + offset, bytes, end - offset);
    } else {
      const VkDescriptorSetLayoutBinding binding = {set.bindingCount, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1,
                                                    VK_SHADER_STAGE_COMPUTE_BIT, NULL};
      bindings[set.bindingCount++] = binding;
    }
  }
  made->pushed_bytes = (uint32_t)(end + 3) / 4 * 4;
  set.pBindings = bindings;
  if (tf__vk_check(error, "vkCreateDescriptorSetLayout",
                   vkCreateDescriptorSetLayout(kernel->device, &set, NULL, &made->set_layout)))
    return TF_DRIVER_ERROR;

  const VkPushConstantRange range = {VK_SHADER_STAGE_COMPUTE_BIT, 0, made->pushed_bytes};
  TF__VK_INFO(VkPipelineLayoutCreateInfo, layout, PIPELINE_LAYOUT_CREATE_INFO);
  layout.setLayoutCount = 1;
  layout.pSetLayouts = &made->set_layout;
  layout.pushConstantRangeCount = end > 0;
  layout.pPushConstantRanges = &range;
  return tf__vk_check(error, "vkCreatePipelineLayout",
                      vkCreatePipelineLayout(kernel->device, &layout, NULL, &made->layout));
}

static inline tf_status tf__vk_create_launch(tf_vulkan_kernel *kernel, size_t index, VkPipelineCache cache,
                                             tf_error *error) {
  const tf_launch *launch = &kernel->choice.plan->launches[index];
  const tf_program *program = &kernel->choice.plan->programs[launch->program];
  tf__vk_launch *made = &kernel->launches[index];
  for (size_t axis = 0; axis < 3; axis++) {
    const size_t items = axis < launch->dimensions ? tf__count(&kernel->choice, &launch->global[axis]) : 1;
    const uint32_t size = tf__vk_group_size(program, axis);
    made->groups[axis] = (uint32_t)((items + size - 1) / size);
  }
  const tf_status status = tf__vk_create_layouts(kernel, index, error);
  if (status != TF_OK) return status;

  TF__VK_INFO(VkShaderModuleCreateInfo, code, SHADER_MODULE_CREATE_INFO);
  code.codeSize = 4 * program->spirv_words;
  code.pCode = program->spirv;
  TF__VK_INFO(VkComputePipelineCreateInfo, pipeline, COMPUTE_PIPELINE_CREATE_INFO);
  pipeline.stage.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO;
  pipeline.stage.stage = VK_SHADER_STAGE_COMPUTE_BIT;
  pipeline.stage.pName = "main";
  pipeline.layout = made->layout;
  if (tf__vk_check(error, "vkCreateShaderModule",
                   vkCreateShaderModule(kernel->device, &code, NULL, &pipeline.stage.module)))
    return TF_DRIVER_ERROR;
  const VkResult result = vkCreateComputePipelines(kernel->device, cache, 1, &pipeline, NULL, &made->pipeline);
  vkDestroyShaderModule(kernel->device, pipeline.stage.module, NULL);
  if (tf__vk_check(error, "vkCreateComputePipelines", result)) return TF_DRIVER_ERROR;

  TF__VK_INFO(VkDescriptorSetAllocateInfo, set, DESCRIPTOR_SET_ALLOCATE_INFO);
  set.descriptorPool = kernel->pool;
  set.descriptorSetCount = 1;
  set.pSetLayouts = &made->set_layout;
  return tf__vk_check(error, "vkAllocateDescriptorSets", vkAllocateDescriptorSets(kernel->device, &set, &made->set));
}

static inline tf_status tf__vk_create_parts(tf_vulkan_kernel *kernel, VkPipelineCache cache, tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  kernel->launches = (tf__vk_launch *)calloc(plan->launch_count, sizeof *kernel->launches);
  kernel->is_set = (char *)calloc(plan->memory_count + 1, 1);
  if (!kernel->launches || !kernel->is_set) return TF__NO_MEMORY(error);
  VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1};
  for (size_t i = 0; i < plan->launch_count; i++) size.descriptorCount += (uint32_t)plan->launches[i].argument_count;
  TF__VK_INFO(VkDescriptorPoolCreateInfo, pool, DESCRIPTOR_POOL_CREATE_INFO);
  pool.maxSets = (uint32_t)plan->launch_count;
  pool.poolSizeCount = 1;
  pool.pPoolSizes = &size;
  tf_status status =
      tf__vk_check(error, "vkCreateDescriptorPool", vkCreateDescriptorPool(kernel->device, &pool, NULL, &kernel->pool));
  for (size_t i = 0; status == TF_OK && i < plan->launch_count; i++)
    status = tf__vk_create_launch(kernel, i, cache, error);
  return status;
}

/* Builds the pipelines of a choice that was looked up for a Vulkan device. The cache may be VK_NULL_HANDLE. */
static inline tf_vulkan_kernel *tf_vulkan_prepare(VkDevice device, const tf_choice *choice, VkPipelineCache cache,
                                                  tf_error *error) {
  if (strcmp(choice->plan->api, "vulkan") != 0) {
    tf__describe_error(error, TF_BAD_REQUEST, "The plan is for %s, not for Vulkan.", choice->plan->api);
    return NULL;
  }
  tf_vulkan_kernel *kernel = (tf_vulkan_kernel *)calloc(1, sizeof *kernel);
  if (!kernel) return (void)TF__NO_MEMORY(error), (tf_vulkan_kernel *)NULL;
  kernel->choice = *choice;
  kernel->device = device;
  if (tf__vk_create_parts(kernel, cache, error) == TF_OK) return kernel;
  tf_vulkan_release(kernel);
  return NULL;
}

/* Every buffer of the plan is the app's, scratch memory too. It needs tf_memory_bytes from the offset on. */
static inline tf_status tf_vulkan_set_buffer(tf_vulkan_kernel *kernel, const char *name, VkBuffer buffer,
                                             VkDeviceSize offset, tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  size_t slot = 0;
  while (slot < plan->memory_count && strcmp(plan->memory[slot].name, name) != 0) slot++;
  if (slot == plan->memory_count) return TF__FAIL(error, TF_BAD_REQUEST, "The plan has no buffer \"%s\".", name);
  const VkDescriptorBufferInfo part = {buffer, offset, tf_memory_bytes(&kernel->choice, &plan->memory[slot])};
  for (size_t i = 0; i < plan->launch_count; i++) {
    TF__VK_INFO(VkWriteDescriptorSet, write, WRITE_DESCRIPTOR_SET);
    write.dstSet = kernel->launches[i].set;
    write.descriptorCount = 1;
    write.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    write.pBufferInfo = &part;
    for (size_t j = 0; j < plan->launches[i].argument_count; j++) {
      const tf_argument *argument = &plan->launches[i].arguments[j];
      if (argument->kind != TF_MEMORY) continue;
      if ((size_t)argument->values[0].value == slot) vkUpdateDescriptorSets(kernel->device, 1, &write, 0, NULL);
      write.dstBinding++;
    }
  }
  kernel->is_set[slot] = 1;
  return TF_OK;
}

/* It holds for what is recorded from now on. */
static inline tf_status tf_vulkan_set_scalar(tf_vulkan_kernel *kernel, const char *name, size_t size,
                                             const void *value, tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  int is_known = 0;
  for (size_t i = 0; i < plan->launch_count; i++) {
    for (size_t j = 0, end = 0; j < plan->launches[i].argument_count; j++) {
      const tf_argument *argument = &plan->launches[i].arguments[j];
      if (argument->kind != TF_SCALAR) continue;
      const size_t offset = tf__vk_offset(end, argument);
      end = offset + tf__scalar_bytes(argument);
      if (!argument->name || strcmp(argument->name, name) != 0) continue;
      if (size != end - offset)
        return TF__FAIL(error, TF_BAD_REQUEST, "\"%s\" takes %u bytes.", name, (unsigned)(end - offset));
      memcpy(kernel->launches[i].pushed + offset, value, size);
      is_known = 1;
    }
  }
  return is_known ? TF_OK : TF__FAIL(error, TF_BAD_REQUEST, "The plan has no scalar \"%s\".", name);
}

static inline void tf__vk_dispatch(const tf_vulkan_kernel *kernel, VkCommandBuffer commands, size_t first,
                                   size_t count) {
  const VkPipelineStageFlags compute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
  TF__VK_INFO(VkMemoryBarrier, barrier, MEMORY_BARRIER);
  barrier.srcAccessMask = VK_ACCESS_SHADER_WRITE_BIT;
  barrier.dstAccessMask = VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT;
  for (const tf__vk_launch *each = kernel->launches + first; each < kernel->launches + first + count; each++) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, each->pipeline);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, each->layout, 0, 1, &each->set, 0, NULL);
    if (each->pushed_bytes > 0)
      vkCmdPushConstants(commands, each->layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, each->pushed_bytes, each->pushed);
    vkCmdDispatch(commands, each->groups[0], each->groups[1], each->groups[2]);
    vkCmdPipelineBarrier(commands, compute, compute, 0, 1, &barrier, 0, NULL, 0, NULL);
  }
}

typedef enum tf_part { TF_SETUP = 1, TF_STEPS = 2 } tf_part;

/*
 * Records TF_SETUP, TF_STEPS or both, with a barrier after each dispatch. The setup must have run once, and again
 * when its inputs change. Barriers towards the host or other stages are the app's.
 */
static inline tf_status tf_vulkan_record(const tf_vulkan_kernel *kernel, VkCommandBuffer commands, int parts,
                                         tf_error *error) {
  const tf_plan *plan = kernel->choice.plan;
  for (size_t i = 0; i < plan->memory_count; i++) {
    if (!kernel->is_set[i])
      return TF__FAIL(error, TF_BAD_REQUEST, "The plan needs the buffer \"%s\".", plan->memory[i].name);
  }
  if (parts & TF_SETUP) tf__vk_dispatch(kernel, commands, 0, plan->setup_count);
  size_t first = plan->setup_count;
  for (size_t i = 0; (parts & TF_STEPS) && i < plan->step_count; first += plan->steps[i++].launch_count) {
    for (size_t left = tf__count(&kernel->choice, &plan->steps[i].repeat); left > 0; left--)
      tf__vk_dispatch(kernel, commands, first, plan->steps[i].launch_count);
  }
  return TF_OK;
}

#endif
