using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>
/// V = OCV(surface) + M·h − R₀·I − ΣVⱼ. With parts left out it is the ohmic, ideal and nominal models too.
/// </summary>
internal sealed class TheveninSource<T> : VoltageSource<T> where T : unmanaged, ILanes<T>
{
    /// <summary>A resistance that is tabled over current is found by repeated substitution.</summary>
    private const int SubstitutionRounds = 8;

    private readonly Lookup<T> _bulkOcv;
    private readonly Lookup<T> _surfaceOcv;
    private readonly Lookup<T> _r0;
    private readonly RcLanes<T>[] _pairs;
    private readonly Lookup<T> _hysteresisV;
    private readonly HysteresisLanes<T>? _hysteresis;
    private readonly DiffusionLanes<T>? _diffusion;

    /// <summary>Without diffusion, the surface is like the bulk.</summary>
    private readonly ParameterLanes<T> _atSurface;

    public TheveninSource(CellModel shape, CellBank<T> bank) : base(bank)
    {
        const int First = CellState<T>.CommonRows;
        Rows = shape.Pairs.Length;
        if (shape.HysteresisV is not null)
        {
            _hysteresisV = bank.Parameters[shape.HysteresisV];
            _hysteresis = new HysteresisLanes<T>(First + Rows, bank);
            Rows++;
        }

        _diffusion = shape.Lags.Length == 0 ? null : new DiffusionLanes<T>(shape, First + Rows, bank);
        Rows += shape.Lags.Length;
        _atSurface = _diffusion?.Parameters ?? bank.Parameters;
        Ocv = bank.NewArray();
        _bulkOcv = bank.Parameters[shape.Ocv];
        _surfaceOcv = _atSurface[shape.Ocv];
        _r0 = _atSurface[shape.R0];
        _pairs = [.. shape.Pairs.Select((pair, index) => new RcLanes<T>(pair, First + index, _atSurface, bank))];
        Iterations = shape.R0.DependsOnCurrent ? SubstitutionRounds : 1;
    }

    public override LaneArray<T> Ocv { get; }

    public override int Rows { get; }

    public override int Iterations { get; }

    public override void Load(int lane, CellModel model)
    {
        _diffusion?.Load(lane, model);
        _hysteresis?.Load(lane, model.Spec.Hysteresis!.Rate / model.CapacityC);
    }

    public override void Start(int lane, CellModel model, in CellStart start, CellState<T> state)
    {
        if (_hysteresis is not null)
        {
            state[_hysteresis.Row].Lane(lane) = start.Hysteresis ?? model.Spec.Hysteresis!.Initial;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Evaluate(CellState<T> at)
    {
        _diffusion?.Evaluate(at);

        // The same loop is compiled for the simplest tables, where a branch would show, and for all others.
        if (_surfaceOcv.Form == ParameterForm.OverSoc && _r0.Form == ParameterForm.OverSoc)
        {
            Evaluate(at, ParameterForm.OverSoc, ParameterForm.OverSoc);
        }
        else
        {
            Evaluate(at, _surfaceOcv.Form, _r0.Form);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Linearise(CellState<T> at)
    {
        _atSurface.FollowCurrent();
        for (int i = 0; i < Bank.Vectors; i++)
        {
            Bank.Ohm[i] = SeriesOhm(_atSurface.Value(_r0, i), Bank.OhmScale[i]);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step)
    {
        step.Refresh?.Decide(_atSurface.Soc, at.Celsius);
        _diffusion?.Parameters.FollowCurrent();
        _diffusion?.Advance(state, step);
        foreach (RcLanes<T> pair in _pairs)
        {
            pair.Advance(state, step);
        }

        _hysteresis?.Advance(state, step);
    }

    public override T SettledOhm(int vector)
    {
        T sum = 0.0;
        foreach (RcLanes<T> pair in _pairs)
        {
            sum += pair.Ohm(vector);
        }

        return sum;
    }

    [MethodImpl(AggressiveOptimization)]
    public override T OhmPerSecond(int vector, T steepestRestV)
    {
        T sum = _hysteresis is null
            ? 0.0
            : 2.0 * Bank.Parameters.Value(_hysteresisV, vector) * _hysteresis.PerCoulomb[vector];
        sum += _diffusion is null ? 0.0 : steepestRestV * _diffusion.SocPerCoulomb(vector);
        foreach (RcLanes<T> pair in _pairs)
        {
            sum += pair.OhmPerSecond(vector);
        }

        return sum;
    }

    [MethodImpl(AggressiveInlining)]
    private void Evaluate(CellState<T> at, ParameterForm ocvForm, ParameterForm r0Form)
    {
        LaneArray<T> soc = _atSurface.Soc, celsius = at.Celsius, firstPair = at[CellState<T>.CommonRows];
        LaneArray<T> ocv = Ocv, emf = Bank.Emf, ohm = Bank.Ohm, scale = Bank.OhmScale;
        nint count = Bank.Vectors;
        nint end = count * _pairs.Length;
        for (nint i = 0; i < count; i++)
        {
            T volts = _surfaceOcv.At(ocvForm, i, soc, celsius);
            ohm[i] = SeriesOhm(_r0.At(r0Form, i, soc, celsius), scale[i]);
            ocv[i] = _diffusion is null ? volts : _bulkOcv.At(ocvForm, i, at.Soc, celsius);
            for (nint pair = i; pair < end; pair += count)
            {
                volts -= firstPair[pair];
            }

            if (_hysteresis is not null)
            {
                // Its row follows those of the pairs.
                volts = T.MulAdd(_hysteresisV.At(i, at.Soc, celsius), firstPair[end + i], volts);
            }

            emf[i] = volts;
        }
    }

    /// <summary>A polynomial may turn negative outside the range that it was fitted on.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T SeriesOhm(T r0, T scale) => T.Max(r0, 0.0) * scale;
}
