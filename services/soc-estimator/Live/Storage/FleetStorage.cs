using BatteryPlatform.Hosting;
using BatteryPlatform.SocEstimator.Live.Vehicles;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>All that the fleet stores, and the limits on it.</summary>
internal sealed class FleetStorage
{
    private readonly double _silentMs;

    public FleetStorage(FleetDatabase database, Settings settings)
    {
        Database = database;
        Types = new BatteryTypes(database);
        Journal = new Journal(database, Types);
        Notes = new FleetNotes(database);
        History = new HistoryStore(database, settings);
        Alerts = new AlertLog(database, settings);
        MostVehicles = settings.Number("BATTERY_MAX_VEHICLES", 100_000);
        _silentMs = 1000 * settings.Number("BATTERY_SILENT_VEHICLE_S", 3600);
    }

    public FleetDatabase Database { get; }

    public BatteryTypes Types { get; }

    public Journal Journal { get; }

    public FleetNotes Notes { get; }

    public HistoryStore History { get; }

    public AlertLog Alerts { get; }

    public double MostVehicles { get; }

    public bool IsSilent(Track track) => !(track.HeardMs > FleetDatabase.NowMs - _silentMs);
}
