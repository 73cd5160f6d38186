//! What Mesa's compiler for AMD GPUs makes of the kernels. It runs on a null device, with no GPU.

use std::collections::HashMap;
use std::process::Command;

use ash::{khr, vk};
use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};

use super::translation::validated;

/// With this variable set, RADV offers a device of that family that can only compile.
const FAMILY: (&str, &str) = ("RADV_FORCE_FAMILY", "navi21");

/// Vector registers for a kernel that waits on memory as it walks a tree, and for any other.
const TRAVERSAL_LIMIT: u64 = 96;
const LIMIT: u64 = 128;

const COLUMNS: [&str; 7] =
    ["VGPRs", "SGPRs", "Spilled VGPRs", "Spilled SGPRs", "Scratch size", "LDS size", "Code size"];

struct Compiler {
    device: ash::Device,
    statistics: khr::pipeline_executable_properties::Device,
    _library: ash::Entry,
}

impl Compiler {
    fn open() -> Self {
        let advice = "Mesa's RADV driver and the Vulkan loader are needed: install mesa-vulkan-drivers";
        // SAFETY: every record that a call points to outlives the call, and no handle is destroyed.
        unsafe {
            let library = ash::Entry::load().expect(advice);
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2);
            let request = vk::InstanceCreateInfo::default().application_info(&application);
            let instance = library.create_instance(&request, None).expect(advice);
            let is_radv = |&adapter: &vk::PhysicalDevice| {
                let mut driver = vk::PhysicalDeviceDriverProperties::default();
                let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
                instance.get_physical_device_properties2(adapter, &mut properties);
                driver.driver_id == vk::DriverId::MESA_RADV
            };
            let adapter = instance.enumerate_physical_devices().expect(advice).into_iter().find(is_radv);

            let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
            let extensions = [khr::pipeline_executable_properties::NAME.as_ptr()];
            let mut feature = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
                .pipeline_executable_info(true);
            let request = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(&extensions)
                .push_next(&mut feature);
            let device = instance.create_device(adapter.expect(advice), &request, None).unwrap();
            let statistics = khr::pipeline_executable_properties::Device::new(&instance, &device);
            Self { device, statistics, _library: library }
        }
    }

    /// The statistics of the kernel's entry point `main`, by their names.
    fn measure(&self, source: &str) -> HashMap<String, u64> {
        let (module, info) = validated(source);
        // As wgpu translates for a device that checks buffer accesses itself.
        let checks = BoundsCheckPolicies { index: BoundsCheckPolicy::Restrict, ..Default::default() };
        let options =
            spv::Options { lang_version: (1, 3), bounds_check_policies: checks, ..Default::default() };
        let entry =
            spv::PipelineOptions { shader_stage: naga::ShaderStage::Compute, entry_point: "main".into() };
        let words = spv::write_vec(&module, &info, &options, Some(&entry)).unwrap();
        let binding = |(_, global): (_, &naga::GlobalVariable)| {
            let kind = match global.space {
                naga::AddressSpace::Uniform => vk::DescriptorType::UNIFORM_BUFFER,
                naga::AddressSpace::Handle => vk::DescriptorType::SAMPLED_IMAGE,
                _ => vk::DescriptorType::STORAGE_BUFFER,
            };
            let binding = vk::DescriptorSetLayoutBinding::default().binding(global.binding?.binding);
            Some(binding.descriptor_type(kind).descriptor_count(1).stage_flags(vk::ShaderStageFlags::COMPUTE))
        };
        let bindings: Vec<_> = module.global_variables.iter().filter_map(binding).collect();

        // SAFETY: as in `open`. RADV gives all its statistics as 64-bit integers.
        unsafe {
            let device = &self.device;
            let request = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let sets = [device.create_descriptor_set_layout(&request, None).unwrap()];
            let layout = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
            let code = vk::ShaderModuleCreateInfo::default().code(&words);
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(device.create_shader_module(&code, None).unwrap())
                .name(c"main");
            let request = vk::ComputePipelineCreateInfo::default()
                .flags(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR)
                .stage(stage)
                .layout(device.create_pipeline_layout(&layout, None).unwrap());
            let pipeline =
                device.create_compute_pipelines(vk::PipelineCache::null(), &[request], None).unwrap()[0];
            let executable = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline);
            (self.statistics.get_pipeline_executable_statistics(&executable).unwrap().iter())
                .map(|figure| {
                    (figure.name_as_c_str().unwrap().to_string_lossy().into_owned(), figure.value.u64)
                })
                .collect()
        }
    }
}

/// Each kernel is a name, whether its main work is to walk a tree, and its source. `test` is the caller's name.
///
/// `tools/registers.sh` shows the table. `KERNELS` picks those whose names contain it.
pub(crate) fn assert_fit(test: &str, kernels: impl Iterator<Item = (String, bool, String)>) {
    // The driver reads the environment, which other tests' threads share. So this takes a process.
    if std::env::var_os(FAMILY.0).is_none() {
        let child = Command::new(std::env::current_exe().unwrap())
            .args([test, "--nocapture"])
            .env(FAMILY.0, FAMILY.1)
            .env_remove("VK_ICD_FILENAMES")
            .output()
            .unwrap();
        let [table, errors] = [&child.stdout, &child.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        assert!(child.status.success() && table.contains("1 passed"), "{table}{errors}");
        return print!("{table}");
    }

    let (compiler, wanted) = (Compiler::open(), std::env::var("KERNELS").ok());
    println!("\n| kernel | limit | {} |\n|{}", COLUMNS.join(" | "), "---|".repeat(COLUMNS.len() + 2));
    let (mut measured, mut failed) = (0, Vec::new());
    for (name, walks, source) in kernels.filter(|(name, ..)| name.contains(wanted.as_deref().unwrap_or(""))) {
        let limit = if walks { TRAVERSAL_LIMIT } else { LIMIT };
        let statistics = compiler.measure(&source);
        let figures = COLUMNS.map(|column| statistics[column]);
        let cells = COLUMNS.map(|column| format!("{:1$}", statistics[column], column.len()));
        println!("| {name:15} | {limit:3} | {} |", cells.join(" | "));
        measured += 1;
        if figures[0] > limit || figures[2..5] != [0; 3] {
            failed.push(name);
        }
    }
    assert!(measured > 0 || wanted.is_some(), "there are no kernels");
    assert!(failed.is_empty(), "these spill, use scratch memory or take too many registers: {failed:?}");
}
