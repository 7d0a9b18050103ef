using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Maps;

/// <summary>A user's own table of chargers.</summary>
internal sealed record ChargerList(Charger[] Chargers) : ISized
{
    private static readonly Signal Power = new("power", Dimension.Power, "power maxpower output kw");
    private static readonly Signal Price = new("price", Dimension.None,
        "priceperkwh price pricekwh priceeurkwh tariff");
    private static readonly Signal Wait = new("wait", Dimension.Time, "wait waiting waittime waitingtime queue");

    public long Bytes => 40L * Chargers.Length;

    public static ChargerList Read(IInputFiles files, TableFile file) =>
        files.Read(file, stream => Read(stream, file), LogReader.Variant(file));

    private static ChargerList Read(Stream stream, TableFile file)
    {
        (Signal lat, Signal lon) = (TripSignals.Lat, TripSignals.Lon);
        ReadTable table = TableReader.Read(stream, new TableQuery([lat, lon, Power, Price, Wait], [lat], [lon]), file);
        double Cell(Signal signal, int row) => table[signal]?.Values[row] ?? double.NaN;
        double perKw = table[Power]?.Unit is null ? 1 : 1000;
        Charger[] chargers = [.. Enumerable.Range(0, table[lat]!.Values.Length).Select(row =>
            new Charger(Cell(lat, row), Cell(lon, row), Cell(Power, row) / perKw, Cell(Price, row),
                double.MaxNumber(Cell(Wait, row), 0)))];
        int odd = Array.FindIndex(chargers, c =>
            Math.Abs(c.Lat) > 90 || Math.Abs(c.Lon) > 180 || c.PowerKw is < 0.001 or > 5000 || c.PricePerKwh < 0);
        return odd < 0
            ? new(chargers)
            : throw new InputException($"charger {odd + 1} needs a latitude and longitude in degrees, a power above "
            + $"0 and up to 5,000 kW, and a price of 0 or more.");
    }
}
