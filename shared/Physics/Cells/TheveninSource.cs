using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>
/// V = OCV(surface) + M·h − R₀·I − ΣVⱼ. With parts left out it is the ohmic, ideal and nominal models too.
/// </summary>
internal sealed class TheveninSource<T> : VoltageSource<T> where T : unmanaged, ILanes<T>
{
    /// <summary>A resistance that is tabled over current is found by repeated substitution.</summary>
    private const int SubstitutionRounds = 8;

    private readonly ParameterLanes<T> _ocv;
    private readonly ParameterLanes<T> _r0;
    private readonly RcLanes<T>[] _pairs;
    private readonly ParameterLanes<T>? _hysteresisV;
    private readonly HysteresisLanes<T>? _hysteresis;
    private readonly DiffusionLanes<T>? _diffusion;

    public TheveninSource(CellModel shape, CellBank<T> bank) : base(bank)
    {
        const int First = CellState<T>.CommonRows;
        _ocv = ParameterLanes<T>.For(shape.Ocv, bank);
        _r0 = ParameterLanes<T>.For(shape.R0, bank);
        _pairs = [.. shape.Pairs.Select((pair, index) => new RcLanes<T>(pair, First + index, bank))];
        if (shape.HysteresisV is not null)
        {
            _hysteresisV = ParameterLanes<T>.For(shape.HysteresisV, bank);
            _hysteresis = new HysteresisLanes<T>(First + _pairs.Length, bank);
        }

        Rows = _pairs.Length + (_hysteresis is null ? 0 : 1);
        _diffusion = shape.Lags.Length == 0 ? null : new DiffusionLanes<T>(shape, First + Rows, bank);
        Rows += shape.Lags.Length;
        Iterations = _r0.DependsOnCurrent ? SubstitutionRounds : 1;
    }

    public override LaneArray<T> Ocv => _ocv.Value;

    public override int Rows { get; }

    public override int Iterations { get; }

    public override void Load(int lane, CellModel model)
    {
        _ocv.Load(lane, model.Ocv);
        _r0.Load(lane, model.R0);
        for (int pair = 0; pair < _pairs.Length; pair++)
        {
            _pairs[pair].Load(lane, model.Pairs[pair]);
        }

        _diffusion?.Load(lane, model);
        _hysteresisV?.Load(lane, model.HysteresisV!);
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
        _ocv.Evaluate(at);
        LaneArray<T> ocv = _diffusion?.Evaluate(at) ?? _ocv.Value;
        CellState<T> surface = Surface(at);
        _r0.Evaluate(surface);
        LaneArray<T> ohm = Bank.Ohm, r0 = _r0.Value, scale = Bank.OhmScale;
        LaneArray<T> emf = Bank.Emf, firstPair = at[CellState<T>.CommonRows];
        nint count = Bank.Vectors;
        nint end = count * _pairs.Length;
        for (nint i = 0; i < count; i++)
        {
            T volts = ocv[i];
            for (nint pair = i; pair < end; pair += count)
            {
                volts -= firstPair[pair];
            }

            (emf[i], ohm[i]) = (volts, SeriesOhm(r0[i], scale[i]));
        }

        if (_hysteresis is not null)
        {
            _hysteresisV!.Evaluate(at);
            LaneArray<T> height = _hysteresisV.Value, state = at[_hysteresis.Row];
            for (nint i = 0; i < count; i++)
            {
                emf[i] = T.MulAdd(height[i], state[i], emf[i]);
            }
        }

        foreach (RcLanes<T> pair in _pairs)
        {
            pair.Evaluate(surface);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Linearise(CellState<T> at)
    {
        _r0.Evaluate(Surface(at));
        for (int i = 0; i < Bank.Vectors; i++)
        {
            Bank.Ohm[i] = SeriesOhm(_r0.Value[i], Bank.OhmScale[i]);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step)
    {
        foreach (RcLanes<T> pair in _pairs)
        {
            pair.Advance(state, Surface(at), step);
        }

        _diffusion?.Advance(state, at, step);
        _hysteresis?.Advance(state, step);
    }

    public override double SettledOhm(int lane) => _pairs.Sum(pair => pair.Ohm(lane));

    [MethodImpl(AggressiveOptimization)]
    public override T OhmPerSecond(int vector, T steepestRestV)
    {
        T sum = _hysteresis is null ? 0.0 : 2.0 * _hysteresisV!.Value[vector] * _hysteresis.PerCoulomb[vector];
        sum += _diffusion is null ? 0.0 : steepestRestV * _diffusion.SocPerCoulomb(vector);
        foreach (RcLanes<T> pair in _pairs)
        {
            sum += pair.OhmPerSecond(vector);
        }

        return sum;
    }

    [MethodImpl(AggressiveInlining)]
    private CellState<T> Surface(CellState<T> at) => _diffusion is null ? at : _diffusion.Surface;

    /// <summary>A polynomial may turn negative outside the range that it was fitted on.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T SeriesOhm(T r0, T scale) => T.Max(r0, 0.0) * scale;
}
