using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.ProfileGenerator;

internal sealed class ProfileGeneratorService() : StageService("profile-generator", new DriveStage());
