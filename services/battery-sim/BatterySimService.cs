using BatteryPlatform.BatterySim.Fitting;
using BatteryPlatform.BatterySim.Simulation;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.BatterySim;

internal sealed class BatterySimService() : StageService("battery-sim", new FitStage(), new SimulateStage());
