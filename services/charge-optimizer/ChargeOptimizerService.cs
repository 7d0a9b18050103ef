using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.ChargeOptimizer;

internal sealed class ChargeOptimizerService() : StageService("charge-optimizer", new ChargeStage());
