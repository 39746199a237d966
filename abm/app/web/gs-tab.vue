<!-- A tab of figures. It shows whichever of these parts it is given. -->
<template>
  <div class="parts">
    <div v-if="tab.tiles" class="tiles">
      <div v-for="tile in tab.tiles" :key="tile.key" class="card tile">
        <span class="quiet" v-text="tile.label"></span>
        <b :class="['figure', tile.key]" v-text="tile.text"></b>
        <span v-if="tile.pinned" class="then" v-text="'pinned ' + tile.pinned"></span>
      </div>
    </div>
    <p v-if="tab.remark" class="remark" v-text="tab.remark"></p>
    <p v-if="tab.verdict" class="verdict"><b v-text="tab.verdict.headline"></b> <span v-text="tab.verdict.detail"></span></p>
    <gs-loop v-if="tab.loop" :loop="tab.loop"></gs-loop>
    <gs-groups v-if="tab.groups" :groups="tab.groups" :year="tab.year"></gs-groups>
    <gs-maps v-if="tab.area" :area="tab.area"></gs-maps>
    <gs-network v-if="tab.network" :network="tab.network" :act="act"></gs-network>
    <gs-household v-if="tab.household" :tab="tab" :act="act"></gs-household>
    <div v-else :class="['charts', 'of-' + tab.charts.length]">
      <gs-chart v-for="(chart, place) in tab.charts" :key="place" :chart="chart"></gs-chart>
    </div>
    <div v-if="tab.findings" class="card findings">
      <h3>What else this run shows</h3>
      <ul>
        <li v-for="(finding, place) in tab.findings" :key="place"><b v-text="finding.headline"></b> <span v-text="finding.detail"></span></li>
      </ul>
    </div>
  </div>
</template>

<script>
module.exports = { props: ["tab", "controls", "act"] };
</script>
