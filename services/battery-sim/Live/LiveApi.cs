using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.Physics;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.BatterySim.Live;

/// <summary>Steps of driving by hand.</summary>
internal sealed class LiveApi(ArtifactCache cache, Settings settings)
{
    public static void Map(IEndpointRouteBuilder app) =>
        app.Map<LiveApi>("POST", "/api/v1/live/step", (api, http) => api.StepAsync(http));

    private async Task<IResult> StepAsync(HttpContext http) => await http.JsonAsync<LiveStep>() is
    { Seconds: >= 1e-3 and <= 60, Pedal: >= -1 and <= 1, Grade: >= -1 and <= 1, ChargerKw: >= 0 } step
        ? Routes.Json(cache.Cached(Credentials.Hash(step.Scenario), () => Read(step.Scenario)).Step(step))
        : Problems.Result(400,
            "seconds must be from 0.001 to 60, pedal and grade from −1 to 1, and charger_kw at least 0.");

    private ManualDrive Read(string text)
    {
        // A scenario needs a stage to pass its checks.
        var submission = new Submission { Text = text, Set = ["simulate={protocol: [Rest for 1 second]}"] };
        (RunPlan? plan, IReadOnlyList<Problem> problems) =
            ScenarioReader.Read(submission, new UploadedFiles(submission, cache, settings.Home));
        try
        {
            return plan is null ? throw new RefusalException(problems)
                : plan.Base.Vehicle is null ? throw new InputException("the scenario needs a vehicle.")
                : new ManualDrive(plan.Base);
        }
        catch (PointException impossible)
        {
            throw new InputException(impossible.Message);
        }
    }
}
