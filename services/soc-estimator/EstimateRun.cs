using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;

namespace BatteryPlatform.SocEstimator;

/// <summary>One point's way through its readings: the estimator's state, and the score so far.</summary>
internal sealed class EstimateRun
{
    private readonly StagePoint _point;
    private readonly Readings _readings;
    private readonly double _offsetA;
    private readonly int _firstRow;

    /// <summary>Empty unless someone will read the series.</summary>
    private readonly double[] _soc, _deviation;
    private Sample _next;
    private int _row;
    private bool _hasSeenCurrent;
    private Errors _errors;
    private int _withinTwoDeviations;
    private double? _misfitS;

    public EstimateRun(StagePoint point, Estimator estimator, Readings readings)
    {
        EstimateSettings settings = point.Scenario.Estimate!;
        double[] timeS = readings.TimeS;
        _firstRow = Array.FindIndex(timeS, time => time >= timeS[0] + settings.StartS);
        if (_firstRow < 0)
        {
            throw PointException.Failed(
                $"estimate.start_s is {settings.StartS}, but the signals last {timeS[^1] - timeS[0]:0.#} s.");
        }

        _point = point;
        _readings = readings;
        _offsetA = settings.CurrentOffsetA;
        _soc = new double[point.KeepsOutputs ? timeS.Length - _firstRow : 0];
        _deviation = new double[_soc.Length];
        Estimator = estimator;
        State = estimator.NewState(settings.InitialSocGuess, point.Scenario.AmbientC);
        for (; _row < _firstRow; _row++)
        {
            readings.Next();
        }

        ReadNext();
    }

    public Estimator Estimator { get; }

    public double[] State { get; }

    public bool IsOver => _row == _readings.TimeS.Length;

    /// <summary>The sample that the estimator is to take in next.</summary>
    public ref readonly Sample Next => ref _next;

    /// <summary>Takes in the next sample without the company of other runs.</summary>
    public void Step()
    {
        Estimator.Step(State, _next);
        MoveOn();
    }

    /// <summary>Takes in all samples that are left, and reports.</summary>
    public void FinishAlone(CancellationToken cancel)
    {
        while (!IsOver)
        {
            cancel.ThrowIfCancellationRequested();
            Step();
        }

        Report();
    }

    /// <summary>Scores the estimate that the next sample has led to, and reads the one after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveOn()
    {
        ref Estimate head = ref Estimator.Head(State);
        if (_soc.Length > 0)
        {
            _soc[_row - _firstRow] = head.Soc;
            _deviation[_row - _firstRow] = head.Deviation;
        }

        if (head.Misfit > Estimator.MostMisfit)
        {
            _misfitS ??= _readings.TimeS[_row];
        }

        if (_readings.Soc is { } truth)
        {
            double error = head.Soc - truth[_row];
            _errors.Add(error);
            _withinTwoDeviations += Math.Abs(error) <= 2 * head.Deviation ? 1 : 0;
        }

        _row++;
        if (!IsOver)
        {
            ReadNext();
        }
    }

    public void Report()
    {
        if (_misfitS is not null)
        {
            _point.Warn($"The cell does not fit the voltage from {_misfitS:0} s on. "
                + "Check the cell, and pack for a pack's log.");
        }

        _point.Set("method", ContractJson.Spell(Estimator.Plan.Method));
        _point.Set("final_soc", Estimator.Head(State).Soc);
        _point.Set("final_soc_deviation", Estimator.Head(State).Deviation);
        _point.Set("current_bias_a", Estimator.Tracked(State).BiasA);
        ReportHealth(Estimator.Health(State));
        if (_readings.Soc is not null)
        {
            _point.Set("soc_rmse_pct", _errors.RmsePct);
            _point.Set("soc_max_error_pct", _errors.MaxPct);
            _point.Set("within_2_deviations_pct", 100.0 * _withinTwoDeviations / _errors.Count);
        }

        if (_point.KeepsOutputs)
        {
            _point.Outputs = new() { [StageTables.Series] = Series() };
        }
    }

    private void ReportHealth(in HealthEstimate health)
    {
        _point.Set("capacity_ah", health.CapacityAh);
        _point.Set("capacity_deviation_ah", health.CapacityDeviationAh);
        _point.Set("resistance_ratio", health.ResistanceRatio);
        _point.Set("resistance_deviation", health.ResistanceDeviation);
        _point.Set("discharge_power_w", health.DischargeW);
        _point.Set("discharge_power_deviation_w", health.DischargeDeviationW);
        _point.Set("charge_power_w", health.ChargeW);
        _point.Set("charge_power_deviation_w", health.ChargeDeviationW);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ReadNext()
    {
        Sample sample = _readings.Next();
        _next = sample with { CurrentA = sample.CurrentA + _offsetA };

        // Errors count from the first current on, if there is any.
        if (!_hasSeenCurrent && sample.CurrentA != 0)
        {
            _hasSeenCurrent = true;
            _errors = default;
            _withinTwoDeviations = 0;
        }
    }

    private Table Series()
    {
        List<(string, double[])> columns =
            [(StageTables.TimeS, _readings.TimeS[_firstRow..]), (StageTables.Soc, _soc), ("soc_deviation", _deviation)];
        if (_readings.Soc?[_firstRow..] is { } truth)
        {
            columns.Add(("reference_soc", truth));
            columns.Add(("error_pct", [.. _soc.Zip(truth, (estimate, actual) => 100 * (estimate - actual))]));
        }

        return new Table([.. columns]);
    }
}
