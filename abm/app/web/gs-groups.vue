<!-- What each group pays, and its difference from the pinned run. -->
<template>
  <div class="card groups">
    <h3>What the mean home of each group pays in {{ year }}<template v-if="groups.compared">, and how much more than in the pinned run</template></h3>
    <table>
      <thead>
        <tr>
          <th>Group</th><th class="optional">Homes</th>
          <template v-for="column in groups.columns">
            <th v-text="column"></th>
            <th v-if="groups.compared" class="difference">Difference</th>
          </template>
          <th class="optional">Of income</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="row in groups.rows" :key="row.key" :class="[row.key, { first: row.starts_a_grouping }]">
          <th><i class="dot" :style="{ background: row.colour }"></i><span v-text="row.label"></span></th>
          <td class="optional quiet" v-text="row.homes"></td>
          <template v-for="cell in row.cells">
            <td v-text="cell.text"></td>
            <td v-if="groups.compared" class="difference">
              <div v-if="cell.difference" :class="cell.bar > 0 ? 'more' : 'less'">
                <b v-text="cell.difference"></b>
                <span class="axis"><i :style="{ width: 50 * Math.abs(cell.bar) + '%' }"></i></span>
              </div>
            </td>
          </template>
          <td class="optional" v-text="row.burden"></td>
        </tr>
      </tbody>
    </table>
    <p class="quiet">
      Euros a year. The network charge is without VAT. The full cost adds a home's kit and fuel to its bill, and what it does without.
      <template v-if="groups.compared">Homes move between the two PV groups, so those differ from run to run.</template>
      <template v-else>Pin this run and change something, to see who gains and who loses.</template>
    </p>
  </div>
</template>

<script>
module.exports = { props: ["groups", "year"] };
</script>
