using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.RoutePlanner;

internal sealed class RoutePlannerService() : StageService("route-planner", new RouteStage());
