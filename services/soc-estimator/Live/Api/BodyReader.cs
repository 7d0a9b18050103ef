using System.Security.Cryptography;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Live.Storage;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.SocEstimator.Live.Api;

/// <summary>Reads the settings in a request's body, with a scenario's syntax and messages.</summary>
internal sealed class BodyReader(FleetStorage storage, ArtifactCache cache, Settings settings)
{
    /// <exception cref="RefusalException">They have mistakes.</exception>
    public T Read<T>(Stream body, string name, Func<T, IEnumerable<Breach>> check) where T : class
    {
        var files = new UploadedFiles(new Submission { Text = "" }, cache, settings.Home);
        (T? read, IReadOnlyList<Problem> problems) = SettingsReader.Read(YamlText.Decode(body), name, files, check);
        return read ?? throw new RefusalException(problems);
    }

    public async Task<FleetModel> ModelAsync(HttpContext http)
    {
        using MemoryStream body = await http.BodyAsync();

        // A fleet's vehicles are often alike, and reading a fitted cell takes milliseconds.
        return cache.Cached(Convert.ToHexString(SHA256.HashData(body.ToArray())), () =>
        {
            LiveVehicle vehicle = Read<LiveVehicle>(body, "vehicle", FleetModel.Check);
            TrainedEstimator? trained = vehicle.Estimator is { } file ? TrainedEstimator.Read(cache, file) : null;
            return new FleetModel(vehicle with { Cell = null }, storage.Types.Intern(new(vehicle.Cell, trained)));
        });
    }
}
