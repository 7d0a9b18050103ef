using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.BatterySim.Trips;

/// <summary>Gives the commands that the charge stage gave. It takes none of that stage's states.</summary>
/// <remarks>Each leg and each charge starts its own commands, so a slower leg does not shift those after it.</remarks>
/// <param name="series">The charge's series.</param>
/// <param name="stops">Its table of stops.</param>
internal sealed class RecordedController(Table series, Table stops) : ITripController
{
    private const double RoundingS = 1e-7;

    private readonly double[] _timeS = series[TimeS];
    private readonly double[] _chargerW = series[ChargerW];
    private readonly double[] _batteryCoolingW = series[BatteryCoolingW];
    private readonly double[] _batteryHeatingW = series[BatteryHeatingW];
    private readonly double[] _cabinCoolingW = series[CabinCoolingW];
    private readonly double[] _cabinHeatingW = series[CabinHeatingW];
    private int _leg = -1;
    private int _row;
    private int _endRow;

    /// <summary>How far this trip's clock is ahead of the recording's on the present leg.</summary>
    private double _shiftS;

    public Commands Approach(Trip trip, double cycleS)
    {
        if (_leg != trip.Leg)
        {
            _leg = trip.Leg;
            _row = _leg == 0 ? 0 : ChargeEndRow(_leg - 1);
            _endRow = _leg < stops.Rows ? ChargeStartRow(_leg) : _timeS.Length - 1;
            _shiftS = trip.Plant.Pack.TimeS - _timeS[_row];
        }

        while (_row + 1 < _endRow && _timeS[_row + 1] + _shiftS <= trip.Plant.Pack.TimeS + RoundingS)
        {
            _row++;
        }

        return CommandsAt(_row);
    }

    public IEnumerable<ChargeStep> Charge(Trip trip)
    {
        int end = ChargeEndRow(trip.Leg);
        for (int row = ChargeStartRow(trip.Leg); row < end; row++)
        {
            if (_timeS[row + 1] > _timeS[row])
            {
                yield return new ChargeStep(CommandsAt(row), _timeS[row + 1] - _timeS[row]);
            }
        }
    }

    private int ChargeStartRow(int stop) => RunningIntegral.Before(_timeS, stops[TimeS][stop] + RoundingS);

    private int ChargeEndRow(int stop) =>
        RunningIntegral.Before(_timeS, stops[TimeS][stop] + stops[DurationS][stop] + RoundingS);

    /// <summary>The series has cooling net of heating.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Commands CommandsAt(int row) => new(
        BatteryCoolingKw: (_batteryCoolingW[row] + _batteryHeatingW[row]) / 1000,
        CabinCoolingKw: (_cabinCoolingW[row] + _cabinHeatingW[row]) / 1000,
        BatteryHeatingKw: _batteryHeatingW[row] / 1000,
        CabinHeatingKw: _cabinHeatingW[row] / 1000,
        ChargerKw: _chargerW[row] / 1000);
}
