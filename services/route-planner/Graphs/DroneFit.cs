using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.RoutePlanner.Graphs;

/// <summary>Fits a drone's factors to its flights, and predicts each flight from the others.</summary>
internal sealed class DroneFit
{
    public DroneFit(Drone drone, IInputFiles files, double ambientC)
    {
        double density = RoadLoad.AirDensityKgM3(ambientC);
        (Flight Flight, FlightLog Log)[] flights =
            [.. drone.Flights!.Select(flight => (flight, FlightLog.Read(files, flight.Log!)))];
        Drone Fit(int without)
        {
            double[] factors = LeastSquares.NotNegative(
                flights.Where((_, index) => index != without).SelectMany(each => each.Log.Means.Select(mean =>
                (Multirotor.Terms(drone with { PayloadKg = each.Flight.PayloadKg }, density, mean.AirspeedMS,
                    mean.ClimbMS), mean.PowerW))));
            return drone with
            {
                InducedFactor = factors[0],
                ProfileFactor = factors[1],
                ClimbFactor = factors[2],
                DragAreaM2 = factors[3]
            };
        }

        double[] measured =
            [.. flights.Select(each => each.Log.Means.Sum(mean => mean.PowerW) * FlightLog.StepS / 3600)];
        double[] predicted = [.. flights.Select((each, index) =>
            flights.Length > 1 && Fit(index) with { PayloadKg = each.Flight.PayloadKg } is var others
            ? each.Log.Means.Sum(mean => Multirotor.PowerW(others, density, mean.AirspeedMS, mean.ClimbMS))
            * FlightLog.StepS / 3600
            : double.NaN)];
        Drone = Fit(without: -1);
        Flights = new Table(flights.Length,
        [
            Column.OfText("name", [.. flights.Select(each => each.Flight.Log!.Name)]),
            Column.Of("measured_wh", measured),
            Column.Of("left_out_wh", predicted),
            Column.Of("left_out_error_pct", [.. predicted.Zip(measured, (model, truth) => 100 * (model / truth - 1))]),
        ]);
    }

    public Drone Drone { get; }

    public Table Flights { get; }

    public Table Factors => new(
        ("induced_factor", [Drone.InducedFactor]), ("profile_factor", [Drone.ProfileFactor]),
            ("climb_factor", [Drone.ClimbFactor]), ("drag_area_m2", [Drone.DragAreaM2]));
}
