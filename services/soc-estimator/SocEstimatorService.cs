using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.SocEstimator;

internal sealed class SocEstimatorService() : StageService("soc-estimator", new EstimateStage());
